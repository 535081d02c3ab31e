import type { FeeHistory, RecentBlock } from './fee-history.js';
import { HISTORY_LENGTH, TARGET_RATIO } from './fee-history.js';
import type { Levels } from './levels.js';
import { larger, levelsFromSuggestion, mapLevels } from './levels.js';

const GWEI = 1_000_000_000n;

/** A block this full had to leave transactions out, so its tips were needed. */
const FULL_RATIO = 0.9;

/** How many times another figure a tip may be before it counts as far above it. */
const FAR_ABOVE = 10n;

/** For when nothing suggests a tip: 0.001 gwei. Geth's pool refuses a tip of zero. */
const FALLBACK_TIP = 1_000_000n;

/** A node's suggestion up to this is always believed. Polygon's minimum is 25 gwei. */
const PLAUSIBLE_TIP = 100_000_000_000n;

type Vote = { tip: bigint; weight: number };

/**
 * Weighs what recent blocks paid against what the node suggests.
 *
 * Each level is a weighted median. A block votes for its own tip as far as it
 * was used, and its spare room votes for the node's suggestion, since a block
 * with room took every tip that the node takes. So one large tip in a quiet
 * spell counts for almost nothing.
 *
 * @param suggestion - The node's suggested tip, or zero if it has none.
 */
export function suggestTips(
  history: FeeHistory,
  suggestion: bigint,
): Levels<bigint> {
  const { baseFee, blocks } = history;
  const nodeTip = withoutOutlier(history, suggestion);
  const hasNodeTip = nodeTip > 0n;
  // Some nodes, such as Polygon's, refuse any tip below the one that they suggest.
  // A chain with neither a suggestion nor a base fee is free, and its accounts may be empty.
  const floor = hasNodeTip || baseFee === 0n ? nodeTip : FALLBACK_TIP;
  const cap =
    hasNodeTip && !isCongested(blocks)
      ? larger(nodeTip * FAR_ABOVE, baseFee)
      : undefined;
  const spareTips = levelsFromSuggestion(floor);
  const spareWeight =
    hasNodeTip || !isBusy(blocks) ? HISTORY_LENGTH - totalWeight(blocks) : 0;

  return mapLevels((level) => {
    const median = weightedMedian([
      ...blocks.map((block) => ({
        tip: block.tips[level],
        weight: weightOf(block),
      })),
      { tip: spareTips[level], weight: spareWeight },
    ]);
    return cap !== undefined && median > cap ? cap : larger(median, floor);
  });
}

/** Whether the blocks were used enough to outvote their spare room. */
export function isBusy(blocks: RecentBlock[]): boolean {
  return totalWeight(blocks) > HISTORY_LENGTH / 2;
}

/**
 * A node can be misled too: anvil suggests whatever the last block paid, even
 * if that was one transfer. A huge suggestion that only repeats a block or two
 * of a quiet spell gives way to the least tip of the other blocks, or to 1 gwei.
 *
 * Where the base fee is zero, a chain's fixed price looks just the same, and no
 * lower tip would ever be mined. There, only a block that paid less overrules it.
 */
function withoutOutlier(
  { baseFee, blocks }: FeeHistory,
  suggestion: bigint,
): bigint {
  const others = blocks.filter((block) => block.tips.high < suggestion);
  const repeated = blocks.length - others.length;
  const isOutlier =
    suggestion > larger(PLAUSIBLE_TIP, baseFee * FAR_ABOVE) &&
    repeated > 0 &&
    repeated < HISTORY_LENGTH / 2 &&
    !isCongested(blocks);
  if (!isOutlier) {
    return suggestion;
  }
  const [leastTip = baseFee > 0n ? GWEI : suggestion] = others
    .map((block) => block.tips.low)
    .filter((tip) => tip > 0n)
    .sort((left, right) => Number(left - right));
  return leastTip;
}

function isCongested(blocks: RecentBlock[]): boolean {
  const full = blocks.filter((block) => block.gasUsedRatio >= FULL_RATIO);
  return full.length > HISTORY_LENGTH / 2;
}

function weightOf(block: RecentBlock): number {
  return Math.min(block.gasUsedRatio / TARGET_RATIO, 1);
}

function totalWeight(blocks: RecentBlock[]): number {
  return blocks.reduce((total, block) => total + weightOf(block), 0);
}

/** The lowest tip that half of the votes, by weight, agree is enough. */
function weightedMedian(votes: Vote[]): bigint {
  const half = votes.reduce((total, vote) => total + vote.weight, 0) / 2;
  let weight = 0;
  const median = [...votes]
    .sort((left, right) => Number(left.tip - right.tip))
    .find((vote) => {
      weight += vote.weight;
      return weight >= half;
    });
  return median?.tip ?? 0n;
}
