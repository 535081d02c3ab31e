import { KeyringError } from '@keyward/keyring-api';
import { withTimeout } from '@keyward/keyring-api/internal';
import type { WalletStorage } from '@keyward/wallet';

const PREFIX = 'keyward:snaps:';

const PATIENCE = 30_000;

/** The host's corner of the app's storage. Every call settles. */
export class SnapStorage {
  readonly #storage: WalletStorage;

  constructor(storage: WalletStorage) {
    this.#storage = storage;
  }

  async get(key: string): Promise<string | undefined> {
    const text = await run(async () => this.#storage.getItem(PREFIX + key));
    return text ?? undefined;
  }

  async set(key: string, text: string): Promise<void> {
    await run(async () => this.#storage.setItem(PREFIX + key, text));
  }

  async remove(key: string): Promise<void> {
    await run(async () => this.#storage.removeItem(PREFIX + key));
  }
}

async function run<Result>(work: () => Promise<Result>): Promise<Result> {
  try {
    return await withTimeout(work(), PATIENCE);
  } catch (cause) {
    throw new KeyringError(
      'store-failed',
      "The wallet's storage failed, or was silent for 30 seconds. Try again.",
      { cause },
    );
  }
}
