import { KeyringError } from '@keyward/keyring-api';
import type { KeyringBuilder } from '@keyward/keyring-api';
import { assertAccountLimit, Queue } from '@keyward/keyring-api/internal';
import type { Encryptor } from '@keyward/vault';
import {
  headerOf,
  isEmptyOrLost,
  isSameCreation,
  newVaultHeader,
  openVault,
  readRecords,
  VaultKey,
} from '@keyward/vault/internal';
import type {
  Credentials,
  DecryptedVault,
  VerifiedStore,
} from '@keyward/vault/internal';

import { countAccounts } from './entries.js';
import type { LoadedEntry } from './entries.js';
import { KeyringOwner } from './keyring-owner.js';
import type { KeyringSpec } from './keyring-owner.js';
import { loadEntries } from './load.js';
import type { LoadedEntries } from './load.js';
import { Session } from './session.js';
import type { SessionContext } from './session.js';
import { saveIfOutdated } from './upgrade.js';

const LOAD_PATIENCE_MS = 2_000;

/** The rules that an API built on the controller may add. */
export type VaultRules = Pick<SessionContext, 'checkChange'> & {
  /** How long unlocking waits for keyrings that show no progress. */
  loadPatienceMs?: number;
  /** Throws to refuse a vault that has been decrypted. */
  checkPlaintext?(plaintext: unknown): void;
};

type Options = VaultRules & {
  builders: ReadonlyMap<string, KeyringBuilder>;
  store: VerifiedStore;
  encryptor: Encryptor;
  /** Called after each lock, unlock and save. It is given any vault that was saved while locked. */
  onChange: (vault?: string) => void;
};

/** A vault with its keyrings loaded, ready to become a session. */
type LoadedVault = LoadedEntries &
  Omit<DecryptedVault, 'plaintext'> & { vault: string };

/** Creates, unlocks and locks the vault, and so decides which session is open. */
export class SessionManager {
  readonly #options: Options;

  readonly #context: SessionContext;

  /** The `createVault`, `unlock` and `verifyPassword` calls in progress. `lock()` cancels them. */
  readonly #attempts = new Set<KeyringOwner>();

  #session: Session | undefined;

  /** An unlock that sees this change knows that the vault it read is out of date. */
  #saveCount = 0;

  constructor(options: Options) {
    this.#options = options;
    this.#context = {
      store: options.store,
      writes: new Queue(),
      checkChange: options.checkChange,
      onSaved: async (session, vault) => this.#onSaved(session, vault),
      onKeyringLoaded: options.onChange,
    };
  }

  get session(): Session | undefined {
    return this.#session;
  }

  requireSession(): Session {
    if (!this.#session) {
      throw new KeyringError(
        'locked',
        'The wallet is locked. Unlock it first.',
      );
    }
    return this.#session;
  }

  async hasVault(): Promise<boolean> {
    const { store } = this.#options;
    return this.#session !== undefined || (await store.read()) !== undefined;
  }

  async create(
    password: string,
    specs: readonly KeyringSpec[],
    overwrite: boolean,
  ): Promise<void> {
    await this.#attempt(async (owner) => {
      // This is checked now, to refuse before the slow work, and again in the write's turn.
      await this.#readReplaceable(owner, overwrite);
      const added: LoadedEntry[] = [];
      for (const spec of specs) {
        added.push(await owner.create(spec));
        assertAccountLimit(countAccounts(added));
      }
      const key = await owner.lifetime.race(
        VaultKey.derive(this.#options.encryptor, password),
      );
      await this.#context.writes.run(async () => {
        const vault = await this.#readReplaceable(owner, overwrite);
        const header = newVaultHeader(headerOf(vault));
        const saved = { vault, header, key, entries: [] };
        const session = new Session(this.#context, owner, saved);
        await session.write(session.editFor({ added }));
      }, owner.lifetime);
    });
  }

  async unlock(credentials: Credentials): Promise<void> {
    await this.#attempt(async (owner) => {
      await (this.#session
        ? this.#reload(owner, credentials)
        : this.#firstUnlock(owner, credentials));
      if (!this.#session) {
        throw owner.lifetime.reason();
      }
    });
  }

  lock(): void {
    const session = this.#session;
    this.#session = undefined;
    for (const owner of [...this.#attempts]) {
      owner.close();
    }
    session?.owner.close();
    this.#options.onChange();
  }

  /**
   * The stored vault decides, as another window may have changed the password. The
   * open one decides if the store fails, so that a phrase can be rescued, and if
   * the store holds a new wallet, whose password must not reveal this one's keys.
   */
  async verify(credentials: Credentials): Promise<void> {
    const { encryptor, store } = this.#options;
    if (!this.#session) {
      await openVault(await this.#readExisting(), credentials, encryptor);
      return;
    }
    const { vault: open = '', header } = this.#session.saved;
    await this.#attempt(async ({ lifetime }) => {
      const stored = await lifetime.race(store.read().catch(() => open));
      const vault = isSameCreation(stored, header) ? stored : open;
      await openVault(vault, credentials, encryptor);
    });
  }

  /** Unlocks a locked wallet. It does not wait for a write from before the last lock. */
  async #firstUnlock(
    owner: KeyringOwner,
    credentials: Credentials,
  ): Promise<void> {
    const saveCount = this.#saveCount;
    const vault = await owner.lifetime.race(this.#readExisting());
    const loaded = await this.#load(owner, vault, credentials);
    owner.lifetime.check();
    if (this.#session) {
      // Another `unlock` or `createVault` finished first.
      return;
    }
    await (this.#saveCount === saveCount
      ? this.#open(owner, loaded)
      : this.unlock(credentials));
  }

  /** Checks the credentials of an open wallet, and loads the stored vault if someone else has changed it. */
  async #reload(owner: KeyringOwner, credentials: Credentials): Promise<void> {
    const { store, encryptor } = this.#options;
    const session = this.requireSession();
    const { vault: open = '' } = session.saved;
    const saveCount = this.#saveCount;
    const isOvertaken = (): boolean =>
      this.#session !== session || this.#saveCount !== saveCount;

    const stored = await owner.lifetime.race(store.read());
    if (stored === undefined || stored === open || isEmptyOrLost(stored)) {
      await owner.lifetime.race(openVault(open, credentials, encryptor));
      if (stored !== open && !isOvertaken()) {
        // The store was emptied or lost its data, so the open vault is the only copy.
        store.useWhileEmpty(open);
      }
      await saveIfOutdated(session, store);
      return;
    }

    const loaded = await this.#load(owner, stored, credentials);
    let opening: Promise<void> | undefined;
    // The new session must not cut a write of the old one short, so it waits for its turn.
    await this.#context.writes.run(() => {
      opening = isOvertaken() ? undefined : this.#open(owner, loaded);
    }, owner.lifetime);
    await opening;
  }

  /** Runs `work` with a new owner, whose keyrings are destroyed unless they become the session's. */
  async #attempt(work: (owner: KeyringOwner) => Promise<void>): Promise<void> {
    const owner = new KeyringOwner(this.#options.builders);
    this.#attempts.add(owner);
    try {
      await work(owner);
    } finally {
      this.#attempts.delete(owner);
      if (this.#session?.owner !== owner) {
        owner.close();
      }
    }
  }

  async #readExisting(): Promise<string> {
    const vault = await this.#options.store.read();
    if (vault === undefined) {
      throw new KeyringError(
        'vault-missing',
        'There is no vault. Create one with `createVault`, or check that this is the right store.',
      );
    }
    return vault;
  }

  async #readReplaceable(
    owner: KeyringOwner,
    overwrite: boolean,
  ): Promise<string | undefined> {
    const vault = await owner.lifetime.race(this.#options.store.read());
    if (!overwrite && (vault !== undefined || this.#session)) {
      throw new KeyringError(
        'vault-exists',
        'There is a vault already. Unlock it, or pass `overwrite: true` to replace it and lose its keys.',
      );
    }
    return vault;
  }

  async #load(
    owner: KeyringOwner,
    vault: string,
    credentials: Credentials,
  ): Promise<LoadedVault> {
    const { encryptor, loadPatienceMs = LOAD_PATIENCE_MS } = this.#options;
    const { plaintext, ...decrypted } = await owner.lifetime.race(
      openVault(vault, credentials, encryptor),
    );
    this.#options.checkPlaintext?.(plaintext);
    const records = readRecords(plaintext, decrypted.header.revision === 0);
    const loaded = await loadEntries(owner, records, loadPatienceMs);
    return { vault, ...decrypted, ...loaded };
  }

  /** Opens the session at once. The promise is for the save of an outdated vault, and never rejects. */
  async #open(owner: KeyringOwner, loaded: LoadedVault): Promise<void> {
    const { pendingLoads, upgradeKey, ...saved } = loaded;
    const session = new Session(this.#context, owner, saved);
    // This is queued before anyone hears of the unlock, so that they export the new key.
    const saving = saveIfOutdated(session, this.#options.store, upgradeKey?.());
    for (const loading of pendingLoads) {
      loading
        .then(async (entry) => session.finishLoading(entry))
        .catch(() => undefined);
    }
    this.#setSession(session);
    await saving;
  }

  #setSession(session: Session): void {
    const replaced = this.#session;
    this.#session = session;
    if (replaced !== session) {
      replaced?.owner.close();
    }
    this.#options.onChange();
  }

  async #onSaved(session: Session, vault: string): Promise<void> {
    this.#saveCount += 1;
    if (!session.owner.lifetime.isOver) {
      this.#setSession(session);
      return;
    }
    // The wallet was locked during the write, and may have been unlocked again since.
    if (this.#session) {
      await this.#catchUp(this.#session, vault);
    }
    this.#options.onChange(vault);
  }

  /** Replaces a session that was opened before a write from the previous one had landed. */
  async #catchUp(session: Session, landed: string): Promise<void> {
    const { header, key } = session.saved;
    if (header.revision >= (headerOf(landed)?.revision ?? 0)) {
      return;
    }
    try {
      await this.#attempt(async (owner) => {
        const credentials = { encryptionKey: key.export() };
        const loaded = await this.#load(owner, landed, credentials);
        owner.lifetime.check();
        void this.#open(owner, loaded);
      });
    } catch {
      // The write changed the password, and the session must not go on under the old one.
      if (this.#session === session) {
        this.lock();
      }
    }
  }
}
