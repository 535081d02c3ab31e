import { KeyringError } from '@keyward/keyring-api';
import type { KeyringBuilder, Keyring } from '@keyward/keyring-api';
import {
  readOptions,
  readString,
  toKeyringError,
} from '@keyward/keyring-api/internal';
import { passworderEncryptor, memoryStore } from '@keyward/vault';
import type { Encryptor, VaultStore } from '@keyward/vault';
import { assertEncryptor } from '@keyward/vault/internal';
import { BaseController } from '@metamask/base-controller';
import type { Json } from '@metamask/utils';

import { Announcer } from './announcer.js';
import {
  readBuilders,
  readCall,
  readCreation,
  readCredentials,
  readKeyringSpec,
  readNewPassword,
  readSelector,
  readStore,
  readVaultFromState,
} from './arguments.js';
import { sessions } from './batch.js';
import { listAccounts } from './directory.js';
import {
  noEdit,
  removeKeyring,
  renameAccount,
  renameKeyring,
  unknownKeyring,
} from './edits.js';
import { Keeper } from './keeper.js';
import { METHODS, NAME, readMessenger } from './messenger.js';
import type { KeyringControllerMessenger } from './messenger.js';
import type { Session } from './session.js';
import { isLoaded } from './slots.js';
import { listsOf, lockedState, STATE_METADATA, toEntry } from './state.js';
import { Storage } from './storage.js';
import type {
  Account,
  AccountCall,
  KeyringControllerState,
  KeyringEntry,
  KeyringOf,
  NewKeyring,
  OptionsOf,
  TypeOf,
} from './types.js';

export type KeyringControllerOptions<
  Builder extends KeyringBuilder = KeyringBuilder,
> = {
  keyringBuilders: readonly Builder[];
  /** Without one, the host persists `state.vault` and passes it back in `state`. */
  store?: VaultStore;
  state?: { vault?: string };
  encryptor?: Encryptor;
  messenger?: KeyringControllerMessenger;
};

/**
 * Holds keyrings, locks and unlocks them, keeps the vault in step with them,
 * and routes each request to the keyring that owns the account.
 */
export class KeyringController<
  Builder extends KeyringBuilder = KeyringBuilder,
> extends BaseController<
  typeof NAME,
  KeyringControllerState,
  KeyringControllerMessenger
> {
  readonly #keeper: Keeper;

  readonly #announcer: Announcer;

  constructor(options: KeyringControllerOptions<Builder>) {
    const given = readOptions(
      options,
      ['keyringBuilders', 'store', 'state', 'encryptor', 'messenger'],
      'KeyringController',
    );
    const builders = readBuilders(given.keyringBuilders);
    const vault = readVaultFromState(given.state);
    const storage =
      given.store === undefined
        ? new Storage(memoryStore(vault), undefined)
        : new Storage(readStore(given.store), vault);
    const { encryptor = passworderEncryptor() } = given;
    assertEncryptor(encryptor);

    super({
      name: NAME,
      messenger: readMessenger(given.messenger),
      metadata: STATE_METADATA,
      state: lockedState(vault),
    });
    this.#announcer = new Announcer(this.messenger);
    this.#keeper = new Keeper({
      builders,
      storage,
      encryptor,
      onChange: (savedWhileLocked): void => {
        this.#publish(savedWhileLocked);
      },
    });
    this.messenger.registerMethodActionHandlers(this, METHODS);
    sessions.set(this, () => this.#session());
  }

  /** True for a damaged vault too. Rejects if the store cannot be read. */
  async hasVault(): Promise<boolean> {
    return this.#keeper.hasVault();
  }

  /** Makes and saves a vault, and leaves it unlocked. */
  async createVault(options: {
    password: string;
    keyrings?: readonly NewKeyring<Builder>[];
    overwrite?: boolean;
  }): Promise<void> {
    const { password, specs, overwrite } = readCreation(options);
    await this.#keeper.create(password, specs, overwrite);
  }

  /** While unlocked, this loads the stored vault if someone else has changed it. */
  async unlock(
    credentials: { password: string } | { encryptionKey: string },
  ): Promise<void> {
    await this.#keeper.unlock(readCredentials(credentials));
  }

  /** Has taken full effect when it returns; there is no need to await it. */
  async lock(): Promise<void> {
    this.#keeper.lock();
  }

  /** Resolves if the password is right, and rejects with `wrong-password` if not. */
  async verifyPassword(password: string): Promise<void> {
    await this.#keeper.verifyPassword(readString(password, 'password'));
  }

  async changePassword(newPassword: string): Promise<void> {
    const password = readNewPassword(newPassword, 'newPassword');
    const session = this.#session();
    await session.save(noEdit, session.saved.key.renew(password));
  }

  /** A key for `unlock` that holds until the password changes. It is as secret as the password. */
  async exportEncryptionKey(): Promise<string> {
    const session = this.#session();
    return session.inTurn(() => session.saved.key.export());
  }

  async addKeyring<Type extends TypeOf<Builder>>(
    type: Type,
    options?: OptionsOf<KeyringOf<Builder, Type>>,
    metadata?: { name?: string },
  ): Promise<KeyringEntry> {
    const { name } = readOptions(
      metadata,
      ['name'],
      "addKeyring's third argument",
    );
    const spec = readKeyringSpec({ type, options, name });
    return toEntry(await this.#session().addKeyring(spec));
  }

  /** The first keyring that matches all that is given. Changes to it save themselves. */
  getKeyring<Type extends TypeOf<Builder> = TypeOf<Builder>>(selector: {
    type?: Type;
    id?: string;
    account?: string;
  }): KeyringOf<Builder, Type>;

  getKeyring(selector: unknown): Keyring {
    const { type, id, account } = readSelector(selector);
    const session = this.#session();
    const candidates =
      account === undefined
        ? session.saved.slots.filter(isLoaded)
        : session.directory.holders(account).map(({ slot }) => slot);
    const found = candidates.find(
      ({ record }) =>
        (type === undefined || record.type === type) &&
        (id === undefined || record.id === id),
    );
    if (!found) {
      throw unknownKeyring();
    }
    return found.keyring;
  }

  /** Deletes a keyring, or an unavailable record, with every key in it. */
  async removeKeyring(id: string): Promise<void> {
    await this.#session().save(removeKeyring(readString(id, 'id')));
  }

  async renameKeyring(id: string, name: string): Promise<void> {
    await this.#session().save(
      renameKeyring(readString(id, 'id'), readString(name, 'name')),
    );
  }

  /** Empty while locked. */
  listAccounts(): Account[] {
    return listAccounts(this.#keeper.session?.saved.slots ?? []);
  }

  async removeAccount(account: string): Promise<void> {
    const session = this.#session();
    const { slot, address } = session.directory.route(
      readString(account, 'account'),
    );
    try {
      await session.removeAccount(slot.keyring, address);
    } catch (error) {
      throw keyringFailed(error, slot.record.type);
    }
  }

  async renameAccount(account: string, name: string): Promise<void> {
    const session = this.#session();
    const { slot, address } = session.directory.route(
      readString(account, 'account'),
    );
    await session.save(
      renameAccount(slot.record.id, address, readString(name, 'name')),
    );
  }

  /** Sends a request to the first holder of the account that supports its method. */
  async handleRequest(call: AccountCall): Promise<Json> {
    const { account, request, origin, opts } = readCall(call);
    const { directory, scope } = this.#session();
    const { slot, address } = directory.route(account, request.method);
    scope.lifetime.check(opts?.signal);
    try {
      return await scope.lifetime.race(
        slot.keyring.handleRequest({ address, request, origin, opts }),
        opts?.signal,
      );
    } catch (error) {
      throw keyringFailed(error, slot.record.type);
    }
  }

  #session(): Session {
    const { session } = this.#keeper;
    if (!session) {
      throw new KeyringError(
        'locked',
        'The wallet is locked. Unlock it first.',
      );
    }
    return session;
  }

  #publish(savedWhileLocked: string | undefined): void {
    const saved = this.#keeper.session?.saved;
    const vault = saved?.vault ?? savedWhileLocked;
    const lists = listsOf(saved?.slots ?? [], this.state);
    this.#announcer.announce(saved?.slots, () => {
      this.update((state) => {
        Object.assign(state, lists, vault === undefined ? {} : { vault });
        state.isUnlocked = saved !== undefined;
      });
    });
  }
}

function keyringFailed(error: unknown, type: string): KeyringError {
  return toKeyringError(
    error,
    'device-failed',
    `The ${type} keyring failed. See \`cause\`, then try again.`,
  );
}
