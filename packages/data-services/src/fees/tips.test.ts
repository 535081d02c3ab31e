import fc from 'fast-check';
import { parseUnits } from 'ethers';

import { suggestTips } from './tips.js';

const gwei = (amount) => parseUnits(String(amount), 'gwei');
const levels = (low, average = low, high = average) => ({
  low: gwei(low),
  average: gwei(average),
  high: gwei(high),
});
const blocks = (count, gasUsedRatio, ...tips) =>
  Array(count).fill({ gasUsedRatio, tips: levels(...tips) });

/** The share of a block that one plain transfer uses. */
const TRANSFER = 21_000 / 30_000_000;

describe('suggestTips', () => {
  it.each([
    // What is tested, the base fee, the blocks, the node's suggestion, and the tips.
    [
      'ignores one huge tip among empty blocks',
      1,
      blocks(1, TRANSFER, 5000),
      1,
      [1, 1.1, 1.25],
    ],
    [
      'ignores a huge tip in every nearly empty block',
      1,
      blocks(5, TRANSFER, 5000),
      1,
      [1, 1.1, 1.25],
    ],
    [
      'ignores two full blocks among empty ones',
      1,
      blocks(2, 1, 5000),
      1,
      [1, 1.1, 1.25],
    ],
    [
      'ignores a huge tip when the node suggests none',
      1,
      blocks(1, TRANSFER, 5000),
      0,
      [0.001, 0.0011, 0.00125],
    ],
    [
      'ignores a node that repeats one huge tip',
      1,
      blocks(1, TRANSFER, 5000),
      5000,
      [1, 1.1, 1.25],
    ],
    [
      'prefers the other blocks to a node that repeats one',
      1,
      [...blocks(2, TRANSFER, 30), ...blocks(1, TRANSFER, 5000)],
      5000,
      [30, 33, 37.5],
    ],
    [
      'believes a high suggestion that no block explains',
      1,
      [],
      1000,
      [1000, 1100, 1250],
    ],
    [
      'believes a high suggestion that most blocks paid',
      1,
      blocks(3, TRANSFER, 1000),
      1000,
      [1000, 1100, 1250],
    ],
    [
      'believes a high suggestion beside a high base fee',
      1000,
      blocks(1, TRANSFER, 1000),
      1000,
      [1000, 1100, 1250],
    ],
    [
      'believes the fixed price of a quiet chain whose base fee is zero',
      0,
      blocks(1, TRANSFER, 500),
      500,
      [500, 550, 625],
    ],
    [
      'prefers a block that paid less, though the base fee is zero',
      0,
      [...blocks(1, TRANSFER, 3), ...blocks(1, TRANSFER, 500)],
      500,
      [3, 3.3, 3.75],
    ],
    ['follows ordinary blocks', 10, blocks(5, 0.5, 1, 2, 3), 0.5, [1, 2, 3]],
    [
      'caps the tips of blocks that had room',
      1,
      blocks(5, 0.6, 5, 50, 5000),
      1,
      [5, 10, 10],
    ],
    [
      'follows congestion that the node has not caught up with',
      1,
      blocks(4, 0.99, 40, 50, 60),
      1,
      [40, 50, 60],
    ],
    [
      'keeps to the minimum of a busy Polygon',
      0.0001,
      blocks(5, 0.5, 1, 2, 31),
      25,
      [25, 25, 31],
    ],
    [
      'keeps to the minimum of a quiet Polygon',
      0.0001,
      blocks(1, TRANSFER, 25),
      25,
      [25, 27.5, 31.25],
    ],
    [
      'never gives zero beside a base fee',
      1,
      blocks(5, 0.5, 0, 0, 2),
      0,
      [0.001, 0.001, 2],
    ],
    ['gives zero on a free chain', 0, [], 0, [0, 0, 0]],
  ])('%s', (_name, baseFee, recent, suggestion, tips) => {
    expect(
      suggestTips({ baseFee: gwei(baseFee), blocks: recent }, gwei(suggestion)),
    ).toEqual(levels(...tips));
  });

  it('keeps the levels in order, above zero, and not below a plausible suggestion', () => {
    const wei = fc.bigInt(0n, gwei(100));
    const block = fc.record({
      gasUsedRatio: fc.double({ min: 0, max: 1, noNaN: true }),
      tips: fc.tuple(wei, wei, wei).map(([low, more, most]) => ({
        low,
        average: low + more,
        high: low + more + most,
      })),
    });
    fc.assert(
      fc.property(
        wei,
        fc.array(block, { maxLength: 5 }),
        wei,
        (baseFee, recent, suggestion) => {
          const { low, average, high } = suggestTips(
            { baseFee: baseFee + 1n, blocks: recent },
            suggestion,
          );
          expect([
            low > 0n,
            low >= suggestion,
            average >= low,
            high >= average,
          ]).not.toContain(false);
        },
      ),
      { seed: 1559, numRuns: 500 },
    );
  });
});
