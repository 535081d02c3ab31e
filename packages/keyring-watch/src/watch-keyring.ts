import { ETH_ACCOUNT_TYPE, readAddress } from '@keyward/eth-signing/internal';
import type {
  Keyring,
  KeyringAccount,
  KeyringBuilder,
  KeyringCall,
} from '@keyward/keyring-api';
import {
  BaseKeyring,
  keyringBuilder,
  KeyringError,
  KeyringType,
} from '@keyward/keyring-api';
import {
  assertAccountLimit,
  isList,
  isRecord,
  normalizeAddress,
  readOptions,
  readString,
  unknownAccount,
  unsupportedMethod,
} from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

export type WatchKeyringOptions = { address: string };

/** Lower-case addresses. */
type State = ReadonlySet<string>;

/** An address that the wallet lists without holding its key. */
export class WatchKeyring extends BaseKeyring<State, WatchKeyringOptions> {
  readonly type = KeyringType.Watch;

  serialize(): { addresses: string[] } {
    return { addresses: [...this.current()] };
  }

  getAccounts(): readonly KeyringAccount[] {
    return [...this.current()].map((address) => ({
      address,
      type: ETH_ACCOUNT_TYPE,
      methods: [],
    }));
  }

  duplicates(other: Keyring, saved = other.getAccounts()): boolean {
    const state = this.current();
    return (
      other.type === KeyringType.Watch.valueOf() &&
      saved.some(({ address }) => state.has(address))
    );
  }

  async removeAccount(address: string): Promise<void> {
    await this.change((state) => {
      const rest = new Set(state);
      rest.delete(this.#watched(address));
      return { state: rest, result: undefined };
    });
  }

  async handleRequest(call: KeyringCall): Promise<never> {
    const { address, request }: Record<string, unknown> = isRecord(call)
      ? call
      : {};
    this.#watched(address);
    throw unsupportedMethod(isRecord(request) ? request.method : undefined);
  }

  protected create(options: unknown): State {
    const { address } = readOptions(options, ['address'], 'A watch keyring');
    const typed = readString(address, 'address').trim();
    return new Set([readAddress(typed, 'address')]);
  }

  protected restore(data: Json): State {
    const addresses = isRecord(data) ? data.addresses : undefined;
    if (!isList(addresses)) {
      throw damaged();
    }
    assertAccountLimit(addresses.length);
    try {
      return new Set(addresses.map((value) => readAddress(value, 'address')));
    } catch {
      throw damaged();
    }
  }

  #watched(value: unknown): string {
    const state = this.current();
    const address = normalizeAddress(readString(value, 'address'));
    if (!state.has(address)) {
      throw unknownAccount(address);
    }
    return address;
  }
}

function damaged(): KeyringError {
  return new KeyringError(
    'vault-damaged',
    'The record of watched addresses is not a list of addresses. Remove the keyring, and watch the address again.',
  );
}

/**
 * Builds keyrings that watch an address and sign nothing.
 *
 * @example
 * await controller.addKeyring(KeyringType.Watch, { address });
 */
export function watchKeyring(): KeyringBuilder<WatchKeyring> {
  return keyringBuilder(KeyringType.Watch, () => new WatchKeyring());
}
