// A request in the form that account snaps take, and the check of its answer.
import {
  buildVerifiedResult,
  parseRequest,
  RequestKind,
  toRpcForm,
} from '@keyward/eth-signing/internal';
import type {
  OutsideSignature,
  SigningRequest,
} from '@keyward/eth-signing/internal';
import { KeyringError } from '@keyward/keyring-api';
import type { KeyringRequest } from '@keyward/keyring-api';
import {
  invalidInput,
  isJsonObject,
  isKeyringError,
  unsupportedMethod,
} from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';
import { bytesToHex } from '@noble/hashes/utils.js';

import { overLimit, snapFailed } from '../errors.js';
import { toJson } from '../parse.js';
import type { JsonObject } from '../parse.js';
import { ANY_ETHEREUM_CHAIN, isEthereum, nameInSnap } from './record.js';
import type { SnapAccount } from './record.js';

const MAX_PARAMS_LENGTH = 16 * 1024 * 1024;

export type Exchange = {
  /** CAIP-2. */
  scope: string;
  /** Shares no memory with what the caller passed. */
  request: { method: string } & JsonObject;
  /** The caller's result, from the snap's. */
  finish: (answer: Json) => Json;
};

export function prepare(
  account: SnapAccount,
  request: KeyringRequest,
  scope: unknown,
): Exchange {
  return isEthereum(account)
    ? onEthereum(account, request)
    : onOtherChain(account, request, scope);
}

function onOtherChain(
  { scopes }: SnapAccount,
  { method, params: given }: KeyringRequest,
  chosen: unknown,
): Exchange {
  const params = toJson(given, 'params');
  if (typeof params !== 'object') {
    throw invalidInput('`params` must be an object or an array.');
  }
  if (JSON.stringify(params).length > MAX_PARAMS_LENGTH) {
    throw overLimit('The request is over 16 MiB. Send a smaller one.');
  }
  const inParams = isJsonObject(params) ? params.scope : undefined;
  const wanted = chosen ?? inParams ?? scopes[0];
  const scope = scopes.find((each) => each === wanted);
  if (scope === undefined || (inParams ?? scope) !== scope) {
    throw invalidInput(
      `\`scope\` must be one of the account's chains, and the same in \`opts\` and \`params\`: ${scopes.join(', ')}.`,
    );
  }
  return {
    scope,
    request: params === null ? { method } : { method, params },
    finish: (answer) => answer,
  };
}

function onEthereum(
  { address, scopes }: SnapAccount,
  request: KeyringRequest,
): Exchange {
  const parsed = parseRequest(request, address);
  if (!('digest' in parsed)) {
    throw unsupportedMethod(request.method);
  }
  const { params, chainId = 0n } = signedPart(parsed);
  const scope = `eip155:${chainId}`;
  // An authorization for chain 0 holds on every chain. A message names none.
  const isUnbound = chainId === 0n && parsed.kind !== RequestKind.Authorization;
  if (
    !isUnbound &&
    !scopes.some((each) => each === scope || each === ANY_ETHEREUM_CHAIN)
  ) {
    throw invalidInput(
      `\`chainId\` must be one of the account's chains: ${scopes.join(', ')}.`,
    );
  }
  return {
    scope,
    request: { method: nameInSnap(request.method), params },
    finish: (answer) => verify(parsed, answer),
  };
}

/** Built from the parse, so that the snap sees what is hashed and nothing else. */
function signedPart(parsed: SigningRequest): {
  params: Json[];
  chainId?: bigint;
} {
  const { address } = parsed;
  switch (parsed.kind) {
    case RequestKind.Transaction: {
      const { gas, ...rest } = parsed.transaction;
      const fields = { ...rest, from: address, gasLimit: gas };
      return { params: [toRpcForm(fields)], chainId: rest.chainId };
    }
    case RequestKind.Authorization:
      return {
        params: [toRpcForm(parsed.authorization)],
        chainId: parsed.authorization.chainId,
      };
    case RequestKind.TypedData: {
      const { chainId } = parsed.typedData.domain;
      const isNamed =
        (typeof chainId === 'number' || typeof chainId === 'string') &&
        /^\d{1,78}$/u.test(`${chainId}`);
      return {
        params: [address, parsed.typedData],
        chainId: isNamed ? BigInt(chainId) : undefined,
      };
    }
    case RequestKind.TypedDataV1:
      return { params: [address, parsed.fields] };
    case RequestKind.Message:
      return { params: [`0x${bytesToHex(parsed.message)}`, address] };
    case RequestKind.Hash:
      return { params: [address, `0x${bytesToHex(parsed.digest)}`] };
  }
}

function verify(request: SigningRequest, answer: Json): Json {
  const signature = readSignature(answer);
  try {
    return buildVerifiedResult(request, signature);
  } catch (error) {
    // The remedy for a device is none for a snap.
    throw isKeyringError(error) && error.code === 'wrong-device'
      ? new KeyringError(
          'wrong-device',
          `The snap's signature is not that of ${request.address} over this request, so it was dropped. Tell the snap's author.`,
        )
      : error;
  }
}

/** Of a signed transaction, every field but `r` and `s` is ignored. */
function readSignature(answer: Json): OutsideSignature {
  if (typeof answer === 'string' && /^0x[0-9a-f]{130}$/iu.test(answer)) {
    return { r: answer.slice(2, 66), s: answer.slice(66, 130) };
  }
  const { r, s }: JsonObject = isJsonObject(answer) ? answer : {};
  if (typeof r !== 'string' || typeof s !== 'string') {
    throw snapFailed(
      "The snap's answer is neither 65 bytes of hex nor { r, s }, so it is not a signature. Tell the snap's author.",
    );
  }
  return { r, s };
}
