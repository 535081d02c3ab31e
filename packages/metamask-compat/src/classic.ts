import type { KeyringError } from '@keyward/keyring-api';
import {
  invalidInput,
  isRecord,
  toKeyringError,
} from '@keyward/keyring-api/internal';
import type { Eip1024EncryptedData, Hex, Json } from '@metamask/utils';

type Options = Record<string, unknown>;

/** The least that a keyring written for MetaMask has. */
export type ClassicKeyring = {
  type: string;
  serialize(): Promise<unknown>;
  deserialize(data: never): Promise<unknown>;
  getAccounts(): Promise<readonly string[]>;
};

export type ClassicBuilder<Built = ClassicKeyring> = {
  (): Built;
  readonly type: string;
};

export type ClassicClass<Built = ClassicKeyring> = {
  new (): Built;
  readonly type: string;
};

/** A transaction of @ethereumjs/tx, version 4 or later. */
export type ClassicTransaction = { toJSON(): object };

type GasLimits = Record<
  'callGasLimit' | 'preVerificationGas' | 'verificationGasLimit',
  string
>;

type BaseUserOperation = { gasLimits?: GasLimits } & Record<
  | 'bundlerUrl'
  | 'callData'
  | 'dummyPaymasterAndData'
  | 'dummySignature'
  | 'initCode'
  | 'nonce',
  string
>;

type UserOperationPatch = Partial<GasLimits> & { paymasterAndData: string };

/** A keyring as the compatible controller hands it out. */
export type EthKeyring = {
  type: string;
  serialize(): Promise<Json>;
  deserialize(data: Json): Promise<void>;
  getAccounts(): Promise<Hex[]>;
  addAccounts(count: number): Promise<Hex[]>;
  init?(): Promise<void>;
  destroy?(): Promise<void>;
  generateRandomMnemonic?(): Promise<void>;
  removeAccount?(address: Hex): void | Promise<void>;
  exportAccount?(address: Hex, options?: Options): Promise<string>;
  getAppKeyAddress?(address: Hex, origin: string): Promise<Hex>;
  getEncryptionPublicKey?(address: Hex, options?: Options): Promise<string>;
  decryptMessage?(address: Hex, data: Eip1024EncryptedData): Promise<string>;
  signMessage?(address: Hex, hash: string, options?: Options): Promise<string>;
  signPersonalMessage?(
    address: Hex,
    data: Hex,
    options?: Options,
  ): Promise<string>;
  signTypedData?(
    address: Hex,
    data: unknown,
    options?: Options,
  ): Promise<string>;
  signTransaction?(
    address: Hex,
    transaction: ClassicTransaction,
    options?: Options,
  ): Promise<object>;
  signEip7702Authorization?(
    address: Hex,
    authorization: [chainId: number, delegate: Hex, nonce: number],
    options?: Options,
  ): Promise<string>;
  prepareUserOperation?(
    address: string,
    calls: object[],
    context: object,
  ): Promise<BaseUserOperation>;
  patchUserOperation?(
    address: string,
    operation: object,
    context: object,
  ): Promise<UserOperationPatch>;
  signUserOperation?(
    address: string,
    operation: object,
    context: object,
  ): Promise<string>;
};

export function keyringBuilderFactory<Built extends ClassicKeyring>(
  Keyring: ClassicClass<Built>,
): ClassicBuilder<Built> {
  return Object.assign(() => new Keyring(), { type: Keyring.type });
}

/** Takes a class or a builder. A class compiled to a function still has its methods. */
export function readBuilder(
  source: unknown,
  field: string,
): ClassicBuilder<object> {
  const type = typeof source === 'function' && memberOf(source, 'type');
  if (typeof source !== 'function' || typeof type !== 'string' || !type) {
    throw invalidInput(
      `${field} must be a keyring class or builder, with a \`type\`.`,
    );
  }
  const isClass = hasMethod(source.prototype, 'serialize');
  const build = (): object => {
    const built: unknown = isClass
      ? Reflect.construct(source, [])
      : Reflect.apply(source, undefined, []);
    const missing = ['serialize', 'deserialize', 'getAccounts'].find(
      (name) => !hasMethod(built, name),
    );
    if (missing || !isRecord(built)) {
      throw invalidInput(
        `The ${type} keyring has no \`${missing}\` method. Check its builder.`,
      );
    }
    return built;
  };
  return Object.assign(build, { type });
}

export function memberOf(owner: unknown, name: PropertyKey): unknown {
  return isRecord(owner) || typeof owner === 'function'
    ? Reflect.get(owner, name)
    : undefined;
}

export function hasMethod(owner: unknown, name: PropertyKey): boolean {
  return typeof memberOf(owner, name) === 'function';
}

/** Gives undefined if there is no such method. */
export function invoke(
  owner: unknown,
  name: PropertyKey,
  ...args: unknown[]
): unknown {
  const method = memberOf(owner, name);
  return typeof method === 'function'
    ? Reflect.apply(method, owner, args)
    : undefined;
}

export function parseJson(text: string): Json {
  const parse: (json: string) => Json = JSON.parse;
  return parse(text);
}

export function toJson(value: unknown): Json {
  return parseJson(JSON.stringify(value ?? null));
}

/** For a promise in place of a classic method's `void`, which old callers do not await. */
export function ignorable<Result>(promise: Promise<Result>): Promise<Result> {
  promise.catch(() => undefined);
  return promise;
}

export function classicFailure(error: unknown, type: string): KeyringError {
  // 4001 is EIP-1193's code for a refusal.
  return isRecord(error) && error.code === 4001
    ? toKeyringError(
        error,
        'user-rejected',
        'The request was declined. Send it again if that was a mistake.',
      )
    : toKeyringError(
        error,
        'device-failed',
        `The ${type} keyring failed. See \`cause\`, then try again.`,
      );
}

/** Turns what a classic keyring throws into a `KeyringError`. */
export async function guarded<Result>(
  type: string,
  work: () => Result,
): Promise<Awaited<Result>> {
  try {
    return await work();
  } catch (error) {
    throw classicFailure(error, type);
  }
}
