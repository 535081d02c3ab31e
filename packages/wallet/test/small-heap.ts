// Sends large requests to a wallet, and prints how each ended. Its parent gives it a small heap.
import { A0 } from '../../../test/support/wallets.js';
import { connected, destroyAll } from './harness.js';

const MIB = 2 ** 20;
const V4 = 'eth_signTypedData_v4';

/** Text in one piece, as it would come from a page. */
const fill = (unit, bytes) =>
  Buffer.alloc(bytes - (bytes % Buffer.byteLength(unit)), unit).toString();
const tinyValues = (bytes) =>
  Buffer.alloc(3 * Math.floor(bytes / 3) + 1, ',{}')
    .fill('[', 0, 1)
    .fill(']', 3 * Math.floor(bytes / 3))
    .toString();
const hex = (text) => `0x${Buffer.from(text).toString('hex')}`;
const typed = (type, item, types) => ({
  types: { Main: [{ name: 'item', type }], ...types },
  primaryType: 'Main',
  message: { item },
});
const missingStructs = (fields, items) =>
  typed('Wide[]', Array(items).fill({}), {
    Wide: Array.from({ length: fields }, (_, n) => ({
      name: `f${n}`,
      type: 'Wide',
    })),
  });

const plugin = {
  start: () => ({ api: null, methods: { plugin_call: () => null } }),
};
const { dapp, other, controller, shown } = await connected({ snaps: plugin });
const keyring = (method, ...params) =>
  controller.handleRequest({ account: A0, request: { method, params } });

const huge = tinyValues(30e6);
const NEAR = 4 * MIB - 1024;

const senders = { stranger: other, dapp };
const hugeRequests = {
  'typed data': [V4, A0, huge],
  'typed data 3': ['eth_signTypedData_v3', A0, huge],
  'typed data, signer first': ['eth_signTypedData', A0, huge],
  'typed data 1': ['eth_signTypedData_v1', huge, A0],
  message: ['personal_sign', huge, A0],
  decryption: ['eth_decrypt', huge, A0],
  transaction: ['eth_sendTransaction', { from: A0, data: huge }],
  call: ['eth_call', { data: huge }],
  permissions: ['wallet_requestPermissions', { eth_accounts: { huge } }],
  chain: ['wallet_switchEthereumChain', { chainId: huge }],
  'plug-in': ['plugin_call', huge],
};

const cases = {
  ...Object.fromEntries(
    Object.entries(senders).flatMap(([who, send]) =>
      Object.entries(hugeRequests).map(([name, request]) => [
        `30 MB from ${who}: ${name}`,
        () => send(...request),
      ]),
    ),
  ),
  'tiny values': () => dapp(V4, A0, tinyValues(NEAR)),
  'tiny values in version 1': () =>
    dapp('eth_signTypedData', tinyValues(NEAR), A0),
  'tiny values to decrypt': () => dapp('eth_decrypt', tinyValues(NEAR), A0),
  'tiny values to a keyring': () => keyring(V4, A0, tinyValues(15 * MIB)),
  'deep text': () => dapp(V4, A0, fill('[', NEAR)),
  'missing structs': () => dapp(V4, A0, missingStructs(3000, 5000)),
  'shared objects to a plug-in': () =>
    other('plugin_call', Array(9000).fill(Array(9000).fill({}))),
  'bytes to a plug-in': () => other('plugin_call', new Uint8Array(NEAR / 2)),
  'escapes in version 1': () =>
    dapp(
      'eth_signTypedData',
      [{ name: 'a', type: 'string', value: fill('\u0001', NEAR) }],
      A0,
    ),
  'accents to decrypt': () => dapp('eth_decrypt', hex(fill('é', NEAR / 2)), A0),
  'a long number': () => dapp(V4, A0, typed('uint256', fill('9', NEAR))),
  'many numbers to a keyring': () =>
    keyring(V4, A0, typed('uint8[]', Array(400_000).fill(1))),
  'a long string': () => dapp(V4, A0, typed('string', fill('a', NEAR))),
  'long bytes': () => dapp(V4, A0, typed('bytes', hex(fill('a', NEAR / 2)))),
  'a long message': () => dapp('personal_sign', fill('é', NEAR / 2), A0),
  'a long message without 0x': () =>
    dapp('personal_sign', fill('61', NEAR), A0),
  'many sign-ins': () =>
    dapp(
      'personal_sign',
      fill(' wants you to sign in with your Ethereum account:', NEAR / 2),
      A0,
    ),
  'many blank lines': () => dapp('personal_sign', fill('\n', NEAR / 2), A0),
  'many short lines': () => dapp('personal_sign', fill('a\n\n', NEAR / 2), A0),
  'hidden characters that can be shown': () =>
    dapp('personal_sign', fill('a\u0001', 900_000), A0),
  'hidden characters in names': () =>
    dapp(
      V4,
      A0,
      typed('Inner[]', Array(9000).fill({}), {
        Inner: [{ name: fill('\u0001', NEAR / 2), type: 'Inner' }],
      }),
    ),
  'lone surrogates': () =>
    dapp(V4, A0, typed('string', 'a\ud800'.repeat(NEAR / 4))),
  'a long name': () =>
    dapp(
      V4,
      A0,
      typed('Inner', null, {
        Inner: [{ name: fill('()a', NEAR / 2), type: 'bool' }],
      }),
    ),
  'a long type name': () =>
    dapp(V4, A0, {
      types: { [fill('a', NEAR / 4)]: [] },
      primaryType: fill('a', NEAR / 4),
      message: {},
    }),
  'escapes in a permission': () =>
    other('wallet_requestPermissions', { unknown: fill('\u0001', NEAR) }),
  'hidden characters': () =>
    dapp('personal_sign', fill('\u0001', NEAR / 2), A0),
  'hidden characters in a string': () =>
    dapp(V4, A0, typed('string', fill('\u0001', NEAR))),
};

for (const [name, run] of Object.entries(cases)) {
  const outcome = await run().then(
    () => 'done',
    (error) => error.code,
  );
  shown.length = 0;
  process.stdout.write(`${JSON.stringify([name, outcome])}\n`);
}
await destroyAll();
