import { toKeyringError } from '@keyward/keyring-api/internal';

/** Where snaps run. It carries text to and from a sandbox, and can kill it. */
export type SnapRuntime = {
  /** Starts a fresh realm, with no authority, that runs `runSandbox`. Events come later. */
  start(events: SandboxEvents): Sandbox;
};

export type SandboxEvents = {
  onMessage(text: string): void;
  /** The realm has ended by itself, or could not start. */
  onExit(reason: 'memory' | 'crash'): void;
};

export type Sandbox = {
  /** Delivers in order, even what is sent before the realm is ready. */
  send(text: string): void;
  /** Ends the realm, even in the middle of a loop. */
  stop(): void;
};

export function startSandbox(
  runtime: SnapRuntime,
  events: SandboxEvents,
): Sandbox {
  try {
    return runtime.start(events);
  } catch (error) {
    throw toKeyringError(
      error,
      'device-unavailable',
      'The snap runtime could not start. See `cause`, then try again.',
    );
  }
}
