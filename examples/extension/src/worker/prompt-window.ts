/** The one window in which the user is asked. Its calls take turns, so it never opens twice. */
export class PromptWindow {
  #id: number | undefined;

  #turn: Promise<unknown> = Promise.resolve();

  /** Opens the window, or brings it to the front, unless it is no longer wanted by then. */
  async open(isWanted: () => boolean): Promise<void> {
    return this.#inTurn(async () => {
      if (!isWanted()) {
        return;
      }
      if (this.#id === undefined) {
        const opened = await chrome.windows.create({
          url: 'prompt.html',
          type: 'popup',
          width: 420,
          height: 720,
        });
        this.#id = opened?.id;
      } else {
        await chrome.windows.update(this.#id, { focused: true });
      }
    });
  }

  async closeUnless(isWanted: () => boolean): Promise<void> {
    return this.#inTurn(async () => {
      const id = this.#id;
      if (id !== undefined && !isWanted()) {
        // Forgotten first, so that this is not taken for the user's doing.
        this.#id = undefined;
        await chrome.windows.remove(id).catch(() => undefined);
      }
    });
  }

  /** Calls `onClosedByUser` if the window that has gone was this one. */
  async onRemoved(id: number, onClosedByUser: () => void): Promise<void> {
    return this.#inTurn(async () => {
      if (id === this.#id) {
        this.#id = undefined;
        onClosedByUser();
      }
    });
  }

  async #inTurn(step: () => Promise<void>): Promise<void> {
    const done = this.#turn.then(step);
    this.#turn = done.catch(() => undefined);
    return done;
  }
}
