import { describe, expect, it } from '@jest/globals';
import { wasmSecp256k1 } from '@keyward/secp256k1-wasm';
import * as metamask from '@metamask/eth-sig-util';
import { getBytes, toBeHex, TypedDataEncoder } from 'ethers';
import fc from 'fast-check';
import { privateKeyToAccount } from 'viem/accounts';

import * as any from '../test/arbitraries.js';
import {
  ADDRESS,
  ask,
  device,
  heldKey,
  KEY,
  parse,
  wallet,
} from '../test/fixtures.js';

const viem = privateKeyToAccount(KEY);
const privateKey = getBytes(KEY);
const wasm = await wasmSecp256k1();
const keyrings = [heldKey(), heldKey(wasm), device()];

const forAll = (arbitrary, check) =>
  fc.assert(fc.asyncProperty(arbitrary, check), { seed: 2, numRuns: 20 });

async function expectAlike(references, method, ...params) {
  const ours = keyrings.map((keyring) => ask(keyring, method, ...params));
  const results = await Promise.all([...references, ...ours]);
  expect(results).toEqual(results.map(() => results[0]));
}

const asJsonRpc = (value) =>
  JSON.parse(
    JSON.stringify(value, (_key, item) =>
      ['bigint', 'number'].includes(typeof item)
        ? `0x${item.toString(16)}`
        : item,
    ),
  );

describe('both engines and an outside signer', () => {
  it.each([
    [0, 'legacy'],
    [1, 'eip2930'],
    [2, 'eip1559'],
    [3, 'eip4844'],
    [4, 'eip7702'],
  ])(
    'sign transactions of type %i as ethers and viem do',
    async (type, name) => {
      await forAll(any.transaction(type), async (tx) => {
        const list = tx.authorizationList?.map((item) => ({
          ...item,
          r: toBeHex(item.r, 32),
          s: toBeHex(item.s, 32),
        }));
        const method = 'eth_signTransaction';
        const references = [
          wallet.signTransaction({
            ...tx,
            gasLimit: tx.gas,
            authorizationList: list?.map((item) => ({
              ...item,
              signature: item,
            })),
          }),
          ask(keyrings[1], method, { ...tx, type: undefined }),
          ask(keyrings[1], method, parse(method, tx).transaction),
        ];
        // viem holds a chain id in a number.
        if (tx.chainId < 2n ** 53n) {
          const chainId = Number(tx.chainId);
          references.push(
            viem.signTransaction({
              ...tx,
              chainId,
              type: name,
              authorizationList: list,
            }),
          );
        }
        await expectAlike(references, method, asJsonRpc(tx));
      });
    },
  );

  it('sign messages as ethers, viem and MetaMask do', async () => {
    await forAll(any.message, (data) =>
      expectAlike(
        [
          wallet.signMessage(getBytes(data)),
          viem.signMessage({ message: { raw: data } }),
          metamask.personalSign({ privateKey, data }),
        ],
        'personal_sign',
        data,
        ADDRESS,
      ),
    );
    await forAll(any.text, (data) =>
      expectAlike(
        [
          wallet.signMessage(data),
          viem.signMessage({ message: data }),
          metamask.personalSign({ privateKey, data }),
        ],
        'personal_sign',
        data,
        ADDRESS,
      ),
    );
  });

  it('sign hashes as ethers and viem do', async () => {
    await forAll(any.hash, (hash) =>
      expectAlike(
        [wallet.signingKey.sign(hash).serialized, viem.sign({ hash })],
        'eth_sign',
        ADDRESS,
        hash,
      ),
    );
  });

  it('sign authorizations as ethers and MetaMask do', async () => {
    await forAll(any.authorization, ({ chainId, address, nonce }) =>
      expectAlike(
        [
          wallet.authorizeSync({ chainId, address, nonce }).signature
            .serialized,
          metamask.signEIP7702Authorization({
            privateKey,
            authorization: [Number(chainId), address, nonce],
          }),
        ],
        'eth_signEip7702Authorization',
        { chainId, address, nonce },
      ),
    );
  });

  it.each(['V3', 'V4'])(
    'sign typed data %s as ethers, viem and MetaMask do',
    async (version) => {
      await forAll(any.typedData(version === 'V4'), async (data) => {
        const { domain, types, message } = data;
        const payload = TypedDataEncoder.getPayload(domain, types, message);
        const full = { ...data, types: payload.types };
        const method = `eth_signTypedData_${version.toLowerCase()}`;
        const references = [
          wallet.signTypedData(domain, types, message),
          viem.signTypedData(data),
          metamask.signTypedData({ privateKey, data: full, version }),
          ask(keyrings[1], method, ADDRESS, JSON.stringify(payload)),
          ask(
            keyrings[1],
            method,
            ADDRESS,
            parse(method, ADDRESS, data).typedData,
          ),
        ];
        await expectAlike(references, method, ADDRESS, data);
      });
    },
  );

  it.each(['eth_signTypedData', 'eth_signTypedData_v1'])(
    'answer %s as MetaMask does',
    async (method) => {
      await forAll(any.typedDataV1, (data) =>
        expectAlike(
          [metamask.signTypedData({ privateKey, data, version: 'V1' })],
          method,
          data,
          ADDRESS,
        ),
      );
    },
  );
});
