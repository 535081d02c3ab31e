const CALM_MS = 800;

/**
 * Keeps a new approve button off until the user has left the window alone for a
 * moment, so that a click or key meant for what was there before cannot land on it.
 */
export function guardAgainstStrayClicks(
  button: HTMLButtonElement,
  signal: AbortSignal,
): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const restart = (): void => {
    button.disabled = true;
    clearTimeout(timer);
    timer = setTimeout(() => (button.disabled = false), CALM_MS);
  };
  const prolong = (): void => {
    if (button.disabled) {
      restart();
    }
  };
  restart();
  addEventListener('pointerdown', prolong, { signal });
  addEventListener('keydown', ({ key }) => key === 'Enter' && prolong(), {
    signal,
  });
  // A page can pull its own window from under the second half of a double click.
  addEventListener('focus', restart, { signal });
}
