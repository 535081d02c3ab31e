// Carries packets between a site and a plugin's API object. The host never reads them.
import type { PluginCall } from '@keyward/wallet';
import { bytesToHex, randomBytes } from '@noble/hashes/utils.js';

import { overLimit, unavailable } from '../errors.js';
import type { Asker, Host } from '../host.js';
import { assertConnected, callPlugin, isConnected } from './call.js';

const MAX_PER_ORIGIN = 8;
const MAX_PER_PLUGIN = 64;

/** In characters, of the packets that a site has yet to fetch. */
const MAX_BACKLOG = 8 * 2 ** 20;

/** A poll is answered after this at the latest. A page that then sends no other is gone. */
const POLL_TIME = 20_000;

type Session = {
  id: string;
  origin: string;
  pluginId: string;
  packets: string[];
  size: number;
  /** Answers the site's open poll. */
  wake?: () => void;
  /** Tells the plugin that the session is over. */
  onClose?: () => void;
  expiry?: ReturnType<typeof setTimeout>;
};

export class ApiSessions {
  readonly #host: Host;

  readonly #open = new Map<string, Session>();

  constructor(host: Host) {
    this.#host = host;
    host.wallet.messenger.subscribe('Wallet:permissionsChanged', () => {
      this.closeWhere((at) => !isConnected(host, at.origin, at.pluginId));
    });
  }

  async open(call: PluginCall, pluginId: string): Promise<string> {
    const { origin } = call;
    assertConnected(this.#host, origin, pluginId);
    const all = [...this.#open.values()].filter(
      (at) => at.pluginId === pluginId,
    );
    // Reloaded pages leave sessions behind, so the oldest gives way.
    const oldest = all.filter((at) => at.origin === origin).at(-MAX_PER_ORIGIN);
    if (oldest) {
      this.#close(oldest);
    } else if (all.length >= MAX_PER_PLUGIN) {
      throw overLimit(
        `The API of ${pluginId} is open ${MAX_PER_PLUGIN} times. Try again later.`,
      );
    }
    const id = bytesToHex(randomBytes(16));
    const session: Session = { id, origin, pluginId, packets: [], size: 0 };
    this.#open.set(id, session);
    try {
      await callPlugin(this.#host, pluginId, 'onApiOpen', { id, origin }, call);
    } catch (error) {
      this.#close(session);
      throw error;
    }
    this.#awaitPoll(session);
    return id;
  }

  async toPlugin(call: PluginCall, id: string, packet: string): Promise<void> {
    const session = this.#open.get(id);
    if (session?.origin !== call.origin) {
      throw unavailable('That API was released. Call getPluginApi again.');
    }
    const { pluginId } = session;
    await callPlugin(this.#host, pluginId, 'onApiPacket', { id, packet }, call);
  }

  /** Resolves to the plugin's next packets, or to null once the session is over. */
  async poll(
    origin: string,
    id: string,
    signal: AbortSignal,
  ): Promise<string[] | null> {
    const session = this.#open.get(id);
    if (session?.origin !== origin) {
      return null;
    }
    session.wake?.();
    clearTimeout(session.expiry);
    if (session.packets.length === 0) {
      signal.addEventListener('abort', () => this.#close(session));
      await new Promise<void>((resolve) => {
        session.wake = resolve;
        session.expiry = setTimeout(resolve, POLL_TIME);
      });
    }
    this.#awaitPoll(session);
    session.size = 0;
    return this.#open.has(id) ? session.packets.splice(0) : null;
  }

  toSite({ snap }: Asker, id: string, packet: string): void {
    const session = this.#open.get(id);
    if (session?.pluginId === snap.id) {
      session.packets.push(packet);
      session.size += packet.length + 1;
      session.wake?.();
      if (session.size > MAX_BACKLOG) {
        this.#close(session);
      }
    }
  }

  /** The plugin keeps this request open, so each side learns when the other has gone. */
  async whenClosed({ snap, signal }: Asker, id: string): Promise<void> {
    const session = this.#open.get(id);
    if (session?.pluginId === snap.id) {
      signal.addEventListener('abort', () => this.#close(session));
      await new Promise<void>((resolve) => {
        session.onClose = resolve;
      });
    }
  }

  closeWhere(matches: (session: Session) => boolean): void {
    for (const session of [...this.#open.values()].filter(matches)) {
      this.#close(session);
    }
  }

  #awaitPoll(session: Session): void {
    clearTimeout(session.expiry);
    if (this.#open.has(session.id)) {
      session.expiry = setTimeout(() => this.#close(session), POLL_TIME);
    }
  }

  #close(session: Session): void {
    this.#open.delete(session.id);
    clearTimeout(session.expiry);
    session.wake?.();
    session.onClose?.();
  }
}
