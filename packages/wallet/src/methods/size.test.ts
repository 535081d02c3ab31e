import { A0, derived } from '../../../../test/support/wallets.js';
import { connected, destroyAll, outcome } from '../../test/harness.js';

afterEach(destroyAll);

const MIB = 2 ** 20;
const list = (type, items, types) => [
  'eth_signTypedData_v4',
  A0,
  JSON.stringify({
    primaryType: 'List',
    types: { List: [{ name: 'items', type: `${type}[]` }], ...types },
    message: { items },
  }),
];

it('shows and signs the whole of a long message', async () => {
  const { dapp, shown } = await connected();
  const message = 'é% abc'.repeat(20_000);
  expect(await dapp('personal_sign', message, A0)).toBe(
    derived(0).signMessageSync(message),
  );
  expect(shown[0].content.at(-1).text).toBe(message);
});

it.each(
  Object.entries({
    text: () => ['personal_sign', 'a'.repeat(5 * MIB), A0],
    bytes: () => ['personal_sign', new Uint8Array(3 * MIB), A0],
    values: () => list('uint8', Array(20_000).fill(1)),
    'missing structs': () =>
      list('Wide', Array(200).fill({}), {
        Wide: Array.from({ length: 100 }, (_, index) => ({
          name: `f${index}`,
          type: 'Wide',
        })),
      }),
    'call data': () => [
      'eth_sendTransaction',
      { from: A0, data: `0x${'00'.repeat(3 * MIB)}` },
    ],
  }),
)('refuses more %s than can be shown', async (_name, request) => {
  const { dapp, shown } = await connected();
  expect([await outcome(dapp(...request())), shown]).toEqual([-32005, []]);
});
