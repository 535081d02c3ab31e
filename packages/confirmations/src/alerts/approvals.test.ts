import {
  concat,
  encodeAbiParameters,
  encodeFunctionData,
  encodePacked,
  maxUint160,
  maxUint256,
  parseAbi,
  parseAbiParameters,
  size,
  toFunctionSelector,
  toHex,
  zeroHash,
} from 'viem';

import { A0, derived } from '../../../../test/support/wallets.js';
import { Confirmations } from '../index.js';

const TOKEN = derived(2).address;
const SPENDER = derived(3).address;
const ROUTER = derived(4).address;

function alertsOf(type, method, params) {
  const confirmations = new Confirmations({ onConfirmation: () => undefined });
  const request = { method, params };
  const { result } = confirmations.open({
    origin: 'https://dapp.example',
    type,
    requestData: { account: A0, chain: { chainId: '0x1' }, request },
  });
  const [{ alerts }] = confirmations.list();
  result.catch(() => undefined);
  confirmations.closeAll('destroyed');
  return alerts;
}

const sending = (data) =>
  alertsOf('transaction', 'eth_signTransaction', [
    { chainId: 1, nonce: 0, gas: 1, gasPrice: 1, to: ROUTER, data },
  ]);
const call = (signature, ...args) =>
  encodeFunctionData({ abi: parseAbi([`function ${signature}`]), args });
const approve = (amount, spender = SPENDER) =>
  call('approve(address,uint256)', spender, amount);
const multicall = (...calls) => call('multicall(bytes[])', calls);
const warning = (...addresses) => [
  {
    id: 'unlimited-approval',
    severity: 'danger',
    content: [{}, ...addresses.map((address) => ({ address }))],
  },
];

describe('an approval inside another call', () => {
  it.each([
    ['multicall', (data) => multicall('0x12345678', data)],
    ['a multicall in a multicall', (data) => multicall(multicall(data))],
    [
      'a multicall with a deadline',
      (data) => call('multicall(uint256,bytes[])', 1n, [data]),
    ],
    [
      'Multicall3',
      (data) =>
        call('aggregate3((address,bool,bytes)[])', [[TOKEN, false, data]]),
    ],
    [
      'an ERC-7821 batch',
      (data) =>
        call(
          'execute(bytes32,bytes)',
          zeroHash,
          encodeAbiParameters(parseAbiParameters('(address,uint256,bytes)[]'), [
            [[TOKEN, 0n, data]],
          ]),
        ),
    ],
    [
      'a packed ERC-7579 call',
      (data) =>
        call(
          'execute(bytes32,bytes)',
          zeroHash,
          encodePacked(['address', 'uint256', 'bytes'], [TOKEN, 0n, data]),
        ),
    ],
    [
      'a Safe’s multiSend',
      (data) =>
        call(
          'multiSend(bytes)',
          encodePacked(
            ['uint8', 'address', 'uint256', 'uint256', 'bytes'],
            [0, TOKEN, 0n, BigInt(size(data)), data],
          ),
        ),
    ],
  ])('is found in %s', (_name, wrap) => {
    const forAll = (isOn) =>
      call('setApprovalForAll(address,bool)', SPENDER, isOn);
    expect(sending(wrap(approve(maxUint256)))).toMatchObject(warning(SPENDER));
    expect(sending(wrap(forAll(true)))).toMatchObject(warning(SPENDER));
    expect(sending(wrap(approve(10n ** 24n)))).toEqual([]);
    expect(sending(wrap(forAll(false)))).toEqual([]);
  });

  it('is found with the stray bytes before its address that old tokens ignore', () => {
    const data = approve(maxUint256).replace('0'.repeat(24), 'f'.repeat(24));
    expect(sending(multicall(data))).toMatchObject(warning(SPENDER));
  });

  it('names each spender once, and the token where the call does', () => {
    const data = multicall(
      approve(maxUint256),
      approve(maxUint256),
      call(
        'approve(address,address,uint160,uint48)',
        TOKEN,
        ROUTER,
        maxUint160,
        1,
      ),
    );
    expect(sending(data)).toMatchObject(warning(SPENDER, ROUTER, TOKEN));
  });

  it('names ten spenders, and says that there are more', () => {
    const calls = Array.from({ length: 50 }, (_, index) =>
      approve(maxUint256, toHex(2n ** 150n + BigInt(index), { size: 20 })),
    );
    const [{ content }] = sending(multicall(...calls));
    expect(content.filter(({ type }) => type === 'address')).toHaveLength(10);
    expect(content.at(-1).text).toMatch(/more/u);
  });

  it('is found in the bytes of typed data, such as a Safe’s transaction', () => {
    const signing = (data) =>
      alertsOf('typed-data', 'eth_signTypedData_v4', [
        A0,
        {
          domain: { chainId: 1, verifyingContract: ROUTER },
          primaryType: 'Batch',
          types: {
            Batch: [{ name: 'calls', type: 'Call[]' }],
            Call: [
              { name: 'to', type: 'address' },
              { name: 'data', type: 'bytes' },
            ],
          },
          message: { calls: [{ to: TOKEN, data }] },
        },
      ]);
    expect(signing(approve(maxUint256))).toMatchObject(warning(SPENDER));
    expect(signing(multicall(approve(maxUint256)))).toMatchObject(
      warning(SPENDER),
    );
    expect(signing(approve(5n))).toEqual([]);
  });

  const selectors = [
    'approve(address,uint256)',
    'setApprovalForAll(address,bool)',
    'authorizeOperator(address)',
    'transfer(address,uint256)',
  ].map((signature) => toFunctionSelector(signature));

  it.each([
    ['a list of selectors', call('allow(bytes4[],uint256)', selectors, 1n)],
    [
      'a selector as an argument',
      call('allow(bytes4,address,uint256)', selectors[0], SPENDER, maxUint256),
    ],
    [
      'a token’s code, sent to a factory',
      call(
        'deploy(bytes)',
        concat(
          [...selectors, ...selectors, ...selectors].flatMap((selector) => [
            '0x8063',
            selector,
            '0x1461012357',
          ]),
        ),
      ),
    ],
    [
      'digits that straddle bytes',
      `0x12345678a${approve(maxUint256).slice(2)}a`,
    ],
  ])('is not seen in %s', (_name, data) => {
    expect(sending(data)).toEqual([]);
  });
});
