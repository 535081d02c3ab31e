import {
  bigIntToUnpaddedBytes,
  eoaCode7702AuthorizationHashedMessageToSign,
} from '@ethereumjs/util';
import { invalidInput, isRecord } from '@keyward/keyring-api/internal';
import type { Hex } from '@metamask/utils';

import { assertSigner, readAddress } from './address.js';
import { fromHex } from './bytes.js';
import { readFields } from './fields.js';
import { readUint } from './integers.js';
import { RequestKind } from './parsed-request.js';
import type {
  Authorization,
  AuthorizationRequest,
  SignedAuthorization,
} from './parsed-request.js';

const UNSIGNED = ['chainId', 'address', 'nonce'] as const;

const SIGNATURE = ['yParity', 'v', 'r', 's'];

export function parseAuthorization(
  value: unknown,
  address: Hex,
): AuthorizationRequest {
  const fields = readFields(value, [...UNSIGNED, 'from'], 'authorization');
  if (fields.has('from')) {
    assertSigner(fields.get('from'), address, 'authorization.from');
  }
  const authorization = readAuthorization(fields, 'authorization');
  const digest = eoaCode7702AuthorizationHashedMessageToSign([
    bigIntToUnpaddedBytes(authorization.chainId),
    fromHex(authorization.address),
    bigIntToUnpaddedBytes(authorization.nonce),
  ]);
  return { kind: RequestKind.Authorization, address, digest, authorization };
}

/** Reads an item of a transaction's `authorizationList`. */
export function readSignedAuthorization(
  value: unknown,
  path: string,
): SignedAuthorization {
  const known = [...UNSIGNED, ...SIGNATURE, 'signature'];
  const fields = readFields(value, known, path);
  if (fields.has('signature')) {
    spreadSignature(fields, path);
  }
  return {
    ...readAuthorization(fields, path),
    yParity: readParity(fields, path),
    r: readUint(fields.get('r'), `${path}.r`),
    s: readUint(fields.get('s'), `${path}.s`),
  };
}

/** ethers keeps the three values in a `Signature`, behind getters. */
function spreadSignature(fields: Map<string, unknown>, path: string): void {
  const signature = fields.get('signature');
  if (!isRecord(signature) || SIGNATURE.some((name) => fields.has(name))) {
    throw invalidInput(
      `\`${path}.signature\` must be { r, s, yParity }, with none of those beside it.`,
    );
  }
  for (const name of ['yParity', 'r', 's']) {
    fields.set(name, signature[name]);
  }
}

function readAuthorization(
  fields: ReadonlyMap<string, unknown>,
  path: string,
): Authorization {
  return {
    chainId: readUint(fields.get('chainId'), `${path}.chainId`),
    address: readAddress(fields.get('address'), `${path}.address`),
    nonce: readUint(fields.get('nonce'), `${path}.nonce`, 64),
  };
}

function readParity(fields: ReadonlyMap<string, unknown>, path: string): 0 | 1 {
  const v = fields.has('v') ? readUint(fields.get('v'), `${path}.v`) : null;
  const fromV = v === 27n || v === 28n ? v - 27n : v;
  const parity = readUint(
    fields.get('yParity') ?? fromV ?? undefined,
    `${path}.yParity`,
  );
  if (parity > 1n || (fromV !== null && fromV !== parity)) {
    throw invalidInput(
      `\`${path}.yParity\` must be 0 or 1, and agree with \`v\` if that is given.`,
    );
  }
  return parity === 0n ? 0 : 1;
}
