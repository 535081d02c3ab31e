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
    'hidden characters': () => ['personal_sign', '\u0001'.repeat(600_000), A0],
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

it('counts the values of JSON text, not the commas in its strings', async () => {
  const { dapp } = await connected();
  const text = list('string', ['",['.repeat(30_000)]);
  const emptyLists = list('uint8[]', Array(15_000).fill([]));
  for (const request of [text, emptyLists]) {
    expect(await dapp(...request)).toMatch(/^0x[\da-f]{130}$/u);
  }
});

it('gives a plug-in a JSON copy of its params', async () => {
  const methods = { echo: ({ params }) => params };
  const { other } = await connected({
    snaps: { start: () => ({ api: null, methods }) },
  });
  const params = [
    { a: '1', b: ['0', 2, undefined], at: new Date(0), gone: undefined },
    '\ud800',
  ];
  expect(await other('echo', ...params)).toEqual(
    JSON.parse(JSON.stringify(params)),
  );
  expect(await outcome(other('echo', 1n))).toBe(-32602);
});
