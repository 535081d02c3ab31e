import { accountsOnlyIn } from './directory.js';
import { NAME } from './messenger.js';
import type { KeyringControllerMessenger } from './messenger.js';
import type { Slot } from './slots.js';

/** Turns each change of the open vault into events, in the order of the changes. */
export class Announcer {
  readonly #messenger: KeyringControllerMessenger;

  /** A subscriber that locks makes a change while an earlier one is being announced. */
  readonly #backlog: (() => void)[] = [];

  #isAnnouncing = false;

  #slots: readonly Slot[] | undefined;

  constructor(messenger: KeyringControllerMessenger) {
    this.#messenger = messenger;
  }

  /**
   * @param slots - Undefined when locked.
   * @param updateState - Runs at once; the events follow it.
   */
  announce(slots: readonly Slot[] | undefined, updateState: () => void): void {
    this.#backlog.push(this.#eventsFor(this.#slots, slots));
    this.#slots = slots;
    if (this.#isAnnouncing) {
      updateState();
      return;
    }
    this.#isAnnouncing = true;
    try {
      updateState();
      for (const publish of this.#backlog) {
        publish();
      }
    } finally {
      this.#backlog.length = 0;
      this.#isAnnouncing = false;
    }
  }

  #eventsFor(
    before: readonly Slot[] | undefined,
    after: readonly Slot[] | undefined,
  ): () => void {
    const messenger = this.#messenger;
    return () => {
      if (before && after) {
        for (const account of accountsOnlyIn(before, after)) {
          messenger.publish(`${NAME}:accountRemoved`, account.address, account);
        }
        for (const account of accountsOnlyIn(after, before)) {
          messenger.publish(`${NAME}:accountAdded`, account.address, account);
        }
      } else if (after) {
        messenger.publish(`${NAME}:unlock`);
      } else if (before) {
        messenger.publish(`${NAME}:lock`);
      }
    };
  }
}
