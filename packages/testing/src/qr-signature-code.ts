import { parseRequest } from '@keyward/eth-signing/internal';
import { decodeText, invalidInput } from '@keyward/keyring-api/internal';
import type { SerializedUR } from '@keyward/keyring-qr';
import {
  DataType,
  decodeCbor,
  ETHSignature,
  EthSignRequest,
  MAX_REQUEST_BYTES,
  readUr,
  serializeUr,
  toBuffer,
} from '@keyward/keyring-qr/internal';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { concatBytes, hexToBytes, utf8ToBytes } from '@noble/hashes/utils.js';

import type { SimulatedWallet } from './simulated-wallet.js';

/** What a device makes of an `eth-sign-request`. */
export type ScannedRequest = {
  id: Buffer | undefined;
  path: string;
  xfp: string | undefined;
  digest: Uint8Array;
  /** What the parity is added to, to make `v`. */
  firstV: bigint;
};

const ANY_ACCOUNT = '0x0000000000000000000000000000000000000001';

export function readSignRequest(ur: unknown): ScannedRequest {
  const { type, cbor } = readUr(ur, MAX_REQUEST_BYTES);
  if (type !== 'eth-sign-request') {
    throw invalidInput(
      `The device signs an \`eth-sign-request\`, and was shown a \`${type}\`.`,
    );
  }
  return decodeCbor(cbor, (buffer) => {
    const request = EthSignRequest.fromCBOR(buffer);
    const xfp: Buffer | undefined = request.getSourceFingerprint();
    return {
      id: request.getRequestId(),
      path: `m/${request.getDerivationPath()}`,
      xfp: xfp?.toString('hex'),
      ...readContent(request),
    };
  });
}

/** As on a Keystone, `v` takes as many bytes as it needs. */
export function signatureCodeOf(
  wallet: SimulatedWallet,
  { id, path, digest, firstV }: ScannedRequest,
): SerializedUR {
  const { r, s, yParity } = wallet.sign(path, digest);
  const v = (firstV + BigInt(yParity)).toString(16);
  const hex = [
    r.toString(16).padStart(64, '0'),
    s.toString(16).padStart(64, '0'),
    v.length % 2 === 0 ? v : `0${v}`,
  ].join('');
  return serializeUr(new ETHSignature(toBuffer(hexToBytes(hex)), id).toUR());
}

function readContent(
  request: InstanceType<typeof EthSignRequest>,
): Pick<ScannedRequest, 'digest' | 'firstV'> {
  const data = Uint8Array.from(request.getSignData());
  switch (request.getDataType()) {
    case DataType.transaction:
      return {
        digest: keccak_256(data),
        firstV: BigInt(request.getChainId() ?? 1) * 2n + 35n,
      };
    case DataType.typedTransaction:
      return { digest: keccak_256(data), firstV: 0n };
    case DataType.personalMessage: {
      const prefix = `\x19Ethereum Signed Message:\n${data.length}`;
      const digest = keccak_256(concatBytes(utf8ToBytes(prefix), data));
      return { digest, firstV: 27n };
    }
    case DataType.typedData: {
      const params = [ANY_ACCOUNT, decodeText(data, 'signData')];
      const method = 'eth_signTypedData_v4';
      const parsed = parseRequest({ method, params }, ANY_ACCOUNT);
      if ('digest' in parsed) {
        return { digest: parsed.digest, firstV: 27n };
      }
    }
  }
  throw invalidInput("The request's data type must be 1, 2, 3 or 4.");
}
