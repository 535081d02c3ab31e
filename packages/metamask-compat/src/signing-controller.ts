import { BaseController } from '@metamask/base-controller';
import type { StateMetadata } from '@metamask/base-controller';
import type { Eip1024EncryptedData, Json } from '@metamask/utils';

import type { ClassicTransaction } from './classic.js';
import type { SignTypedDataVersion } from './enums.js';
import type { Keyrings } from './keyrings.js';
import type { KeyringControllerMessenger, NAME } from './messenger.js';
import {
  ask,
  askAbout,
  signAuthorization,
  signTypedMessage,
} from './signing.js';
import type * as Types from './types.js';

type Options = Record<string, unknown>;

/** The half of `KeyringController` that passes requests to keyrings. None of it waits for another call. */
export abstract class SigningController extends BaseController<
  typeof NAME,
  Types.KeyringControllerState,
  KeyringControllerMessenger
> {
  readonly #keyrings: Keyrings;

  constructor(
    keyrings: Keyrings,
    options: {
      name: typeof NAME;
      messenger: KeyringControllerMessenger;
      metadata: StateMetadata<Types.KeyringControllerState>;
      state: Types.KeyringControllerState;
    },
  ) {
    super(options);
    this.#keyrings = keyrings;
  }

  async signMessage(params: Types.PersonalMessageParams): Promise<string> {
    return askAbout(this.#keyrings, 'signMessage', params);
  }

  async signPersonalMessage(
    params: Types.PersonalMessageParams,
  ): Promise<string> {
    return askAbout(this.#keyrings, 'signPersonalMessage', params);
  }

  async signTypedMessage(
    params: Types.TypedMessageParams,
    version: SignTypedDataVersion,
  ): Promise<string> {
    return signTypedMessage(this.#keyrings, params, version);
  }

  async signEip7702Authorization(
    params: Types.Eip7702AuthorizationParams,
  ): Promise<string> {
    return signAuthorization(this.#keyrings, params);
  }

  async signTransaction<Transaction extends ClassicTransaction>(
    transaction: Transaction,
    from: string,
    options?: Options,
  ): Promise<Transaction> {
    return ask(this.#keyrings, 'signTransaction', from, transaction, options);
  }

  async getEncryptionPublicKey(
    account: string,
    options?: Options,
  ): Promise<string> {
    return ask(this.#keyrings, 'getEncryptionPublicKey', account, options);
  }

  async decryptMessage(params: {
    from: string;
    data: Eip1024EncryptedData;
  }): Promise<string> {
    return askAbout(this.#keyrings, 'decryptMessage', params);
  }

  async prepareUserOperation<Result = Record<string, Json>>(
    from: string,
    calls: readonly object[],
    context: object,
  ): Promise<Result> {
    return ask(this.#keyrings, 'prepareUserOperation', from, calls, context);
  }

  async patchUserOperation<Result = Record<string, Json>>(
    from: string,
    operation: object,
    context: object,
  ): Promise<Result> {
    return ask(this.#keyrings, 'patchUserOperation', from, operation, context);
  }

  async signUserOperation(
    from: string,
    operation: object,
    context: object,
  ): Promise<string> {
    return ask(this.#keyrings, 'signUserOperation', from, operation, context);
  }
}
