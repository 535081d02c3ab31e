import { invalidParams } from '../errors.js';
import type { Instance } from '../instance.js';
import type { JsonObject } from '../parse.js';
import { Interface } from './interface.js';

/** Past this, a snap's oldest interface that is not being shown is dropped. */
const MAX_INTERFACES = 32;

/** The interfaces of each running snap. They end with it. */
export class Interfaces {
  readonly #owned = new Map<Instance, Interface[]>();

  create(owner: Instance, ui: JsonObject, context?: JsonObject): Interface {
    const created = new Interface();
    created.update(ui, context);
    const others = this.#owned.get(owner) ?? [];
    const dropped =
      others.length >= MAX_INTERFACES && others.find((at) => !at.showing);
    this.#owned.set(owner, [...others.filter((at) => at !== dropped), created]);
    this.sweep();
    return created;
  }

  get(owner: Instance, id: string): Interface {
    const found = this.#owned.get(owner)?.find((each) => each.id === id);
    if (!found) {
      throw invalidParams(
        'This snap has no interface with that `id`. Create one with snap_createInterface.',
      );
    }
    return found;
  }

  inConfirmation(id: unknown): Interface | undefined {
    return [...this.#owned.values()]
      .flat()
      .find(
        ({ showing }) => id !== undefined && showing?.confirmationId === id,
      );
  }

  sweep(): void {
    for (const owner of this.#owned.keys()) {
      if (owner.isStopped) {
        this.#owned.delete(owner);
      }
    }
  }
}
