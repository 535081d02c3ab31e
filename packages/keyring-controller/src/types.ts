import type {
  Keyring,
  KeyringBuilder,
  KeyringRequest,
  RequestOptions,
} from '@keyward/keyring-api';

export type KeyringMetadata = { id: string; name: string };

/** A keyring as the state shows it. */
export type KeyringEntry = {
  type: string;
  accounts: string[];
  metadata: KeyringMetadata;
};

/** A record that did not load. Every save keeps it as it is. */
export type UnavailableKeyring = {
  type: string;
  metadata: KeyringMetadata;
  reason: string;
};

export type KeyringControllerState = {
  /** The encrypted vault, as last opened or saved. */
  vault?: string;
  isUnlocked: boolean;
  keyrings: KeyringEntry[];
  unavailableKeyrings: UnavailableKeyring[];
};

export type Account = {
  /** The id lasts across unlocks, and tells apart two holders of one address. */
  id: string;
  address: string;
  /** The name is empty until the account is renamed. */
  name: string;
  type: string;
  methods: readonly string[];
  keyring: { id: string; type: string; name: string };
};

export type AccountCall = {
  /** An account id, or an address in any letter case. */
  account: string;
  request: KeyringRequest;
  origin?: string;
  opts?: RequestOptions;
};

/** The types that `Builder` builds, as enum members or as their text. */
export type TypeOf<Builder extends KeyringBuilder> =
  Builder['type'] | `${Builder['type']}`;

/** The keyring that `Builder` builds for `Type`. If no builder is known to have that type, it is any that may have it. */
export type KeyringOf<Builder extends KeyringBuilder, Type extends string> = [
  Matching<WithKnownType<Builder>, Type>,
] extends [never]
  ? Matching<Builder, Type>
  : string extends Type
    ? ReturnType<Builder>
    : Matching<WithKnownType<Builder>, Type>;

type WithKnownType<Builder extends KeyringBuilder> = Builder extends unknown
  ? string extends Builder['type']
    ? never
    : Builder
  : never;

type Matching<
  Builder extends KeyringBuilder,
  Type extends string,
> = Builder extends unknown
  ? [`${Type}` & `${Builder['type']}`] extends [never]
    ? never
    : ReturnType<Builder>
  : never;

export type OptionsOf<Built extends Keyring> = Parameters<Built['init']>[0];

/** A keyring to make along with a new vault. */
export type NewKeyring<Builder extends KeyringBuilder> = Builder extends unknown
  ? {
      type: TypeOf<Builder>;
      options?: OptionsOf<ReturnType<Builder>>;
      name?: string;
    }
  : never;
