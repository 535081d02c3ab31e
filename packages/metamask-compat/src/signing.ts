import { assertParsable } from '@keyward/eth-signing/internal';
import { invalidInput, isRecord } from '@keyward/keyring-api/internal';

import { toAddress } from './classic-signing.js';
import { viewOf } from './classic-view.js';
import { hasMethod, invoke } from './classic.js';
import { SignTypedDataVersion } from './enums.js';
import { KeyringControllerErrorMessage as Message } from './error-messages.js';
import { fail, KeyringControllerError, reworded } from './errors.js';
import type { Keyrings } from './keyrings.js';

const UNSUPPORTED = {
  decryptMessage: Message.UnsupportedDecryptMessage,
  exportAccount: Message.UnsupportedExportAccount,
  getEncryptionPublicKey: Message.UnsupportedGetEncryptionPublicKey,
  patchUserOperation: Message.UnsupportedPatchUserOperation,
  prepareUserOperation: Message.UnsupportedPrepareUserOperation,
  signEip7702Authorization: Message.UnsupportedSignEip7702Authorization,
  signMessage: Message.UnsupportedSignMessage,
  signPersonalMessage: Message.UnsupportedSignPersonalMessage,
  signTransaction: Message.UnsupportedSignTransaction,
  signTypedData: Message.UnsupportedSignTypedMessage,
  signUserOperation: Message.UnsupportedSignUserOperation,
};

type Method = keyof typeof UNSUPPORTED;

/** Calls a classic method of the account's keyring, whose answer is passed on as it is. */
export function ask<Result = string>(
  keyrings: Keyrings,
  method: Method,
  account: unknown,
  ...args: unknown[]
): Promise<Result>;

export async function ask(
  keyrings: Keyrings,
  method: Method,
  account: unknown,
  ...args: unknown[]
): Promise<unknown> {
  return keyrings.unlocked(async () => {
    const keyring = keyringFor(keyrings, method, account);
    return reworded(
      () => invoke(keyring, method, toAddress(account), ...args),
      {
        'unsupported-method': UNSUPPORTED[method],
      },
    );
  });
}

/** As `ask`, for `{ from, data }`. */
export async function askAbout(
  keyrings: Keyrings,
  method: Method,
  params: unknown,
): Promise<string> {
  const { from, data } = readParams(keyrings, params);
  if (method === 'signMessage' && !data) {
    fail("Can't sign an empty message");
  }
  return ask(keyrings, method, from, data);
}

export async function signAuthorization(
  keyrings: Keyrings,
  params: unknown,
): Promise<string> {
  const method = 'signEip7702Authorization';
  const { from, chainId, contractAddress, nonce } = readParams(
    keyrings,
    params,
  );
  keyringFor(keyrings, method, from);
  const delegate = toAddress(
    contractAddress ?? fail(Message.MissingEip7702AuthorizationContractAddress),
    'contractAddress',
  );
  return ask(keyrings, method, from, [chainId, delegate, nonce]);
}

export async function signTypedMessage(
  keyrings: Keyrings,
  params: unknown,
  version: unknown,
): Promise<string> {
  const { from, data } = readParams(keyrings, params);
  try {
    if (!Object.values<unknown>(SignTypedDataVersion).includes(version)) {
      fail(`Unexpected signTypedMessage version: '${String(version)}'`);
    }
    keyringFor(keyrings, 'signTypedData', from);
    const isText =
      typeof data === 'string' && version !== SignTypedDataVersion.V1;
    if (isText) {
      assertParsable(data);
    }
    const typed: unknown = isText ? JSON.parse(data) : data;
    return await ask(keyrings, 'signTypedData', from, typed, { version });
  } catch (error) {
    const cause = isError(error) ? error : undefined;
    const reason = cause ? `${cause.name}: ${cause.message}` : String(error);
    throw new KeyringControllerError(
      `Keyring Controller signTypedMessage: ${reason}`,
      { cause },
    );
  }
}

/** MetaMask reports a missing account or method before it looks at the data. */
function keyringFor(
  keyrings: Keyrings,
  method: Method,
  account: unknown,
): object {
  const keyring = viewOf(keyrings.signer(account));
  return hasMethod(keyring, method) ? keyring : fail(UNSUPPORTED[method]);
}

function readParams(
  keyrings: Keyrings,
  params: unknown,
): Record<string, unknown> {
  keyrings.assertUnlocked();
  if (!isRecord(params)) {
    throw invalidInput('The params must be an object, such as { from, data }.');
  }
  return params;
}

function isError(value: unknown): value is Error {
  return Object.prototype.toString.call(value) === '[object Error]';
}
