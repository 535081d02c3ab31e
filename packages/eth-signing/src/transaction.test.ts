import { describe, expect, it } from '@jest/globals';
import { decodeRlp, hexlify, sha256, Transaction } from 'ethers';
import { privateKeyToAccount } from 'viem/accounts';

import {
  ADDRESS,
  device,
  failure,
  heldKey,
  invalid,
  KEY,
  MISTYPED,
  OTHER,
  parse,
  TRANSFER,
  wallet,
} from '../test/fixtures.js';

const read = (changes) =>
  parse('eth_signTransaction', { ...TRANSFER, ...changes });
const sign = (changes, keyring = heldKey()) =>
  keyring.signTransaction(ADDRESS, { ...TRANSFER, ...changes });
const byEthers = (changes) =>
  wallet.signTransaction({ ...TRANSFER, gasLimit: TRANSFER.gas, ...changes });

const NO_FEES = { maxFeePerGas: undefined, maxPriorityFeePerGas: undefined };
const LEGACY = { ...NO_FEES, gasPrice: 7 };
const HASH = `0x01${'ab'.repeat(31)}`;
const BLOB = { maxFeePerBlobGas: 3, blobVersionedHashes: [HASH] };
const GRANT = { chainId: 0, address: OTHER, nonce: 0, yParity: 1, r: 1, s: 2 };
const grant = (changes) => ({ authorizationList: [{ ...GRANT, ...changes }] });

describe('a transaction', () => {
  it.each([
    ['hex', { value: '0x05', nonce: '0x0' }],
    ['decimal text', { value: '5', gas: '21000' }],
    ['bigints', { value: 5n, chainId: 1n }],
    ['gasLimit', { gas: undefined, gasLimit: 21_000 }],
    ['both names of a field', { gasLimit: '0x5208', data: '0x', input: '0x' }],
    ['nulls', { gasPrice: null, data: null, type: null, from: null }],
    ['empty lists', { authorizationList: [], blobVersionedHashes: [] }],
    ['capitals', { to: `0x${OTHER.slice(2).toUpperCase()}` }],
    ['its signer', { from: wallet.address }],
    ['a __proto__ key', JSON.parse('{"__proto__":{"data":"0x01"}}')],
  ])('is the same when written with %s', async (_name, changes) => {
    expect(await sign(changes)).toBe(await byEthers({}));
  });

  it('takes `input` for `data`', async () => {
    expect(await sign({ input: '0xAB' })).toBe(
      await byEthers({ data: '0xab' }),
    );
  });

  it.each([
    [0, LEGACY],
    [0, { ...LEGACY, type: '0x0', accessList: [] }],
    [1, { ...LEGACY, accessList: [] }],
    [2, { accessList: [] }],
    [3, BLOB],
    [4, grant({})],
  ])('is of type %i given %j', (type, changes) => {
    expect(read(changes).transaction.type).toBe(type);
  });

  it.each([
    ['`chainId` is missing', { chainId: undefined }],
    ['`chainId`', { chainId: 0 }],
    ['`nonce` is missing', { nonce: null }],
    ['`nonce`', { nonce: 2n ** 64n - 1n }],
    ['`gas` is missing', { gas: undefined }],
    ['`gas`', { gas: 2n ** 64n }],
    ['`gas` and `gasLimit`', { gasLimit: 1 }],
    ['`data` and `input`', { data: '0x', input: '0x01' }],
    ['`data` has an odd', { data: '0x123' }],
    ['`data`', { data: 'a9059cbb' }],
    ['no fee', NO_FEES],
    ['`maxPriorityFeePerGas` is missing', { maxPriorityFeePerGas: null }],
    ['`maxPriorityFeePerGas` is above', { maxPriorityFeePerGas: 101 }],
    ['`maxFeePerGas` times', { maxFeePerGas: 2n ** 255n }],
    ['`gasPrice` has no place', { gasPrice: 1 }],
    ['`maxFeePerGas` has no place', { type: 0, gasPrice: 1 }],
    ['`maxFeePerBlobGas` has no place', { ...BLOB, ...grant({}) }],
    ['`type`', { type: 5 }],
    ['`type`', { type: 'cip64' }],
    ['`from`', { from: OTHER }],
    ['`to` fails its EIP-55', { to: MISTYPED }],
    ['`to`', { to: '', data: '0x01' }],
    ['`to`', { to: OTHER.slice(0, -2) }],
    ['lost for good', { to: undefined }],
    ['cannot create', { ...BLOB, to: null, data: '0x01' }],
    ['unknown field `vaule`', { vaule: 1 }],
    ['digits may be lost', { value: 1e18 }],
    ['`accessList[0].address`', { accessList: [{ address: MISTYPED }] }],
    [
      '`accessList[0].storageKeys[0]`',
      { accessList: [{ address: OTHER, storageKeys: ['0x01'] }] },
    ],
    ['`maxFeePerBlobGas` is missing', { blobVersionedHashes: [HASH] }],
    ['`blobVersionedHashes`', { maxFeePerBlobGas: 1 }],
    ['0x01', { ...BLOB, blobVersionedHashes: [HASH.replace('01', '02')] }],
    ['`authorizationList`', { type: 4 }],
    ['`authorizationList[0].chainId`', grant({ chainId: undefined })],
    ['`authorizationList[0].yParity`', grant({ yParity: undefined })],
    ['`authorizationList[0].yParity`', grant({ v: 27 })],
  ])('is refused with "%s"', (text, changes) => {
    expect(() => read(changes)).toThrow(invalid(text));
  });

  it.each([-1, '-1', 1.5, NaN, '', '0x', ' 1', '1e3', '0b1', true, 2n ** 256n])(
    'is refused with a value of %p',
    (value) => {
      expect(() => read({ value })).toThrow(invalid('`value`'));
    },
  );

  it('is refused if it inherits a field, which would be left out', () => {
    const { value, ...rest } = TRANSFER;
    const tx = Object.assign(Object.create({ value }), rest);
    expect(() => parse('eth_signTransaction', tx)).toThrow(invalid('plain'));
  });

  it("takes an authorization's parity from `v`", () => {
    expect(read(grant({ yParity: undefined, v: 28n })).digest).toEqual(
      read(grant({})).digest,
    );
  });

  it("is held to no one chain's caps on gas, code or blobs", async () => {
    const deploy = { to: null, data: `0x${'60'.repeat(60_000)}` };
    expect(await sign({ ...deploy, gas: 2 ** 40 })).toBe(
      await byEthers({ ...deploy, gasLimit: 2 ** 40 }),
    );
    const blobs = { ...BLOB, blobVersionedHashes: Array(30).fill(HASH) };
    expect(await sign(blobs)).toBe(await byEthers({ ...blobs, type: 3 }));
  });

  it('takes lists of up to 50,000 items', () => {
    const keys = (count) => ({
      accessList: [{ address: OTHER, storageKeys: Array(count).fill(HASH) }],
    });
    expect(read(keys(50_000)).unsigned.length).toBeGreaterThan(50_000 * 33);
    expect(() => read(keys(50_001))).toThrow(failure('limit-exceeded'));
  });

  it.each([110n, 137n, 2n ** 32n + 1n, 2n ** 53n + 1n, 2n ** 255n])(
    'creates a contract on chain %p through an outside signer',
    async (chainId) => {
      const changes = { ...LEGACY, chainId, to: undefined, data: '0x6000' };
      expect(await sign(changes, device())).toBe(
        await byEthers({ ...changes, type: 0 }),
      );
      expect(hexlify(read(changes).unsigned)).toBe(
        Transaction.from({ ...TRANSFER, ...changes, gasLimit: 21_000, type: 0 })
          .unsignedSerialized,
      );
    },
  );
});

describe('a blob transaction with its blobs', () => {
  const blob = `0x${'00'.repeat(131_071)}01`;
  const commitment = `0x${'c1'.repeat(48)}`;
  const proof = `0x${'d2'.repeat(48)}`;
  const hash = `0x01${sha256(commitment).slice(4)}`;
  const sidecar = {
    maxFeePerBlobGas: 3,
    blobs: [blob],
    commitments: [commitment],
    proofs: [proof],
  };

  it("is in EIP-4844's network form with one proof for each blob", async () => {
    expect(await sign(sidecar)).toBe(
      await privateKeyToAccount(KEY).signTransaction({
        ...TRANSFER,
        maxFeePerBlobGas: 3n,
        blobVersionedHashes: [hash],
        sidecars: [{ blob, commitment, proof }],
      }),
    );
  });

  it("is in EIP-7594's network form with cell proofs", async () => {
    const proofs = Array(128).fill(proof);
    const raw = await sign({ ...sidecar, proofs, blobVersionedHashes: [hash] });
    const bare = await byEthers({
      ...BLOB,
      type: 3,
      blobVersionedHashes: [hash],
    });
    expect(raw.slice(0, 4)).toBe('0x03');
    expect(decodeRlp(`0x${raw.slice(4)}`)).toEqual([
      decodeRlp(`0x${bare.slice(4)}`),
      '0x01',
      [blob],
      [commitment],
      proofs,
    ]);
  });

  it.each([
    ['KZG library', { commitments: undefined, proofs: undefined }],
    ['KZG library', { proofs: [proof, proof] }],
    ['KZG library', { blobs: undefined }],
    ['`blobs[0]` must be 131072 bytes', { blobs: ['0x01'] }],
    ['not the hashes of `commitments`', { blobVersionedHashes: [HASH] }],
  ])('is refused with "%s"', (text, changes) => {
    expect(() => read({ ...sidecar, ...changes })).toThrow(invalid(text));
  });
});
