// Service worker ⇄ sandboxed frame ⇄ worker. The offscreen document only hands
// a frame its end of a MessageChannel. Extension messaging is not used, since
// content scripts can send on it and every page of the extension can listen.
import type { SandboxMessage } from './sandbox/protocol.js';

/** Starts the name of a Web Lock. A snap's frame lives while the service worker holds it. */
export const LEASE = 'keyward:snap:';

/** A frame sends it back at once, however busy its snap is. It is no JSON, so no message. */
export const HEARTBEAT = '';

/** Has the host stop the snap, and tell `onLog` why. */
export function crashReport(cause: unknown): string {
  const text = cause instanceof Error ? cause.message : String(cause);
  return JSON.stringify({ type: 'crash', text } satisfies SandboxMessage);
}
