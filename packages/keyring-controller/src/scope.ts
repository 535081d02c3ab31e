import { KeyringError } from '@keyward/keyring-api';
import type { Keyring, KeyringBuilder } from '@keyward/keyring-api';
import {
  accountsBeside,
  invalidInput,
  Lifetime,
} from '@keyward/keyring-api/internal';

const CONTRACT = [
  'init',
  'deserialize',
  'serialize',
  'getAccounts',
  'removeAccount',
  'handleRequest',
  'subscribe',
  'destroy',
] as const;

/** Owns every keyring built for one opening of a vault, so that a lock reaches them all. */
export class Scope {
  readonly lifetime = new Lifetime(
    'The wallet was locked or reloaded before this could finish. Unlock it and try again.',
  );

  /** Counts the saved accounts of every keyring but one, once there is a session. */
  countBeside: (keyring: Keyring) => number = () => 0;

  readonly #builders: ReadonlyMap<string, KeyringBuilder>;

  readonly #keyrings = new Set<Keyring>();

  #onClose: (() => void) | undefined;

  constructor(builders: ReadonlyMap<string, KeyringBuilder>) {
    this.#builders = builders;
  }

  build(type: string): Keyring {
    this.lifetime.check();
    const builder = this.#builders.get(type);
    if (!builder) {
      const known = [...this.#builders.keys()].join(', ') || 'none';
      throw new KeyringError(
        'unknown-keyring',
        `No builder makes this type of keyring. Add one to \`keyringBuilders\`, which has: ${known}.`,
      );
    }
    const keyring = builder();
    const missing = CONTRACT.find(
      (name) => typeof keyring[name] !== 'function',
    );
    if (missing) {
      throw invalidInput(
        `The ${type} keyring has no \`${missing}\` method. If it was written for MetaMask, adapt it with keyward/metamask-compat.`,
      );
    }
    this.#keyrings.add(keyring);
    accountsBeside.set(keyring, () => this.countBeside(keyring));
    return keyring;
  }

  release(keyring: Keyring): void {
    if (this.#keyrings.delete(keyring)) {
      // A keyring that fails or stalls here must not hold up a lock.
      (async (): Promise<void> => keyring.destroy())().catch(() => undefined);
    }
  }

  /** Sets what else to let go of when the scope closes. */
  onClose(listener: () => void): void {
    this.lifetime.check();
    this.#onClose = listener;
  }

  close(): void {
    this.lifetime.end();
    this.#onClose?.();
    for (const keyring of this.#keyrings) {
      this.release(keyring);
    }
  }
}
