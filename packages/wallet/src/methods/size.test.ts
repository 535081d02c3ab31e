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

describe('a call to the node', () => {
  const slots = (count) =>
    Object.fromEntries(
      Array.from({ length: count }, (_, slot) => [`0x${slot}`, '0x1']),
    );
  const withNode = async () => {
    const bodies = [];
    const { other } = await connected({
      fetch: async (_url, { body }) => {
        bodies.push(body);
        return Response.json({ id: JSON.parse(body).id, result: '0x' });
      },
    });
    return { other, bodies };
  };

  it.each(
    Object.entries({
      'call data': () => [{ data: `0x${'00'.repeat(3 * MIB)}` }],
      'state overrides': () => [{}, 'latest', { [A0]: { state: slots(3e4) } }],
    }),
  )('may have more %s than a prompt could show', async (_name, params) => {
    const { other, bodies } = await withNode();
    expect(await other('eth_call', ...params())).toBe('0x');
    expect(bodies[0].includes(JSON.stringify(params()))).toBe(true);
  });

  it.each(
    Object.entries({
      '16 MiB': () => ({ data: '0'.repeat(16 * MIB) }),
      '500,000 values': () => Array(500_000).fill(0),
    }),
  )('is not sent if it has over %s', async (_name, param) => {
    const { other, bodies } = await withNode();
    expect(await outcome(other('eth_call', param()))).toBe(-32005);
    expect(bodies).toHaveLength(0);
  });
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
