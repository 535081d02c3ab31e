import { Link } from './link.js';
import type { Callable } from './link.js';

type Tell = (method: string, params: unknown[]) => Promise<unknown>;

/** A plugin's links, one for each time that a site has asked for its API. */
export class SiteLinks {
  readonly #tell: Tell;

  readonly #links = new Map<unknown, Link>();

  readonly #outbox: [unknown, string][] = [];

  #sending = Promise.resolve();

  constructor(tell: Tell) {
    this.#tell = tell;
  }

  open(id: unknown, root: Callable): void {
    const link = new Link(async (packet) => this.#post(id, packet), root);
    const close = (): void => {
      link.close();
      this.#links.delete(id);
    };
    this.#links.set(id, link);
    this.#tell('host:whenClosed', [id]).then(close, close);
  }

  async receive(id: unknown, packet: string): Promise<void> {
    await this.#links.get(id)?.receive(packet);
  }

  /** One request at a time, as a burst of callbacks would otherwise count as a flood. */
  async #post(id: unknown, packet: string): Promise<void> {
    if (this.#outbox.push([id, packet]) === 1) {
      const flush = async (): Promise<void> => {
        await this.#tell('host:toSites', this.#outbox.splice(0));
      };
      this.#sending = this.#sending.then(flush, flush);
    }
    return this.#sending;
  }
}
