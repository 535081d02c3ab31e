// One request of each kind, and its answer as ethers or eth-sig-util gives it.
import {
  encrypt,
  getEncryptionPublicKey,
  signTypedData,
} from '@metamask/eth-sig-util';
import { hashAuthorization, id, Transaction, TypedDataEncoder } from 'ethers';

const TO = `0x${'35'.repeat(20)}`;
const DELEGATION = { chainId: 1, address: TO, nonce: 7 };
const BASE = { chainId: 1, nonce: 3, gasLimit: 90_000, to: TO, value: 5 };
const FEES = { maxFeePerGas: 100, maxPriorityFeePerGas: 2 };
const accessList = [{ address: TO, storageKeys: [id('slot')] }];

const DOMAIN = { name: 'Post', chainId: 1, verifyingContract: TO };
const PERSON = [
  { name: 'wallet', type: 'address' },
  // Assigning these throws under SES.
  { name: 'constructor', type: 'string' },
  { name: 'valueOf', type: 'bool' },
];
const person = { wallet: TO, constructor: 'Ann', valueOf: true };
const FLAT = [{ Person: PERSON }, person];
const NESTED = [
  {
    Mail: [
      { name: 'to', type: 'Person[]' },
      { name: 'stamps', type: 'int16[2]' },
      { name: 'body', type: 'bytes' },
    ],
    Person: PERSON,
  },
  { to: [person], stamps: [-1, 2], body: '0x6869' },
];
const LIST = [
  { name: 'note', type: 'string', value: 'hello' },
  { name: 'counts', type: 'uint8[]', value: [1, 2] },
];

/** `{ method, params, result }` for an ethers wallet. Every device signs those marked `onDevices`. */
export async function samplesFor(wallet) {
  const address = wallet.address.toLowerCase();
  const key = wallet.privateKey.slice(2);
  const sign = (digest) => wallet.signingKey.sign(digest);
  const delegated = sign(hashAuthorization(DELEGATION));
  const { yParity, r, s } = delegated;
  const publicKey = await getEncryptionPublicKey(key);

  const transaction = (type, fields, forEthers = {}) => {
    const given = { type, ...BASE, data: '0x6869', ...fields };
    const signed = Transaction.from({ ...given, ...forEthers });
    signed.signature = sign(signed.unsignedHash);
    return {
      method: 'eth_signTransaction',
      params: [given],
      result: signed.serialized,
      onDevices: type === 0 || type === 2,
    };
  };
  const typed = (method, [types, message]) => ({
    method,
    params: [
      address,
      { domain: DOMAIN, types, primaryType: Object.keys(types)[0], message },
    ],
    result: sign(TypedDataEncoder.hash(DOMAIN, types, message)).serialized,
    onDevices: true,
  });

  return [
    transaction(0, { gasPrice: 9 }),
    transaction(1, { gasPrice: 9, accessList }),
    transaction(2, { ...FEES, accessList }),
    transaction(3, {
      ...FEES,
      maxFeePerBlobGas: 4,
      blobVersionedHashes: [`0x01${'22'.repeat(31)}`],
    }),
    transaction(
      4,
      { ...FEES, authorizationList: [{ ...DELEGATION, yParity, r, s }] },
      { authorizationList: [{ ...DELEGATION, signature: delegated }] },
    ),
    {
      method: 'personal_sign',
      params: ['hello', address],
      result: wallet.signMessageSync('hello'),
      onDevices: true,
    },
    typed('eth_signTypedData_v3', FLAT),
    typed('eth_signTypedData_v4', NESTED),
    ...['eth_signTypedData', 'eth_signTypedData_v1'].map((method) => ({
      method,
      params: [LIST, address],
      result: signTypedData({
        privateKey: Buffer.from(key, 'hex'),
        data: LIST,
        version: 'V1',
      }),
    })),
    {
      method: 'eth_sign',
      params: [address, id('hash')],
      result: sign(id('hash')).serialized,
    },
    {
      method: 'eth_signEip7702Authorization',
      params: [DELEGATION],
      result: delegated.serialized,
    },
    {
      method: 'eth_getEncryptionPublicKey',
      params: [address],
      result: publicKey,
    },
    {
      method: 'eth_decrypt',
      params: [
        await encrypt({
          publicKey,
          data: 'for your eyes',
          version: 'x25519-xsalsa20-poly1305',
        }),
        address,
      ],
      result: 'for your eyes',
    },
  ];
}
