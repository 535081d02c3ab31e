import { setTimeout } from 'node:timers/promises';

import {
  accountsOf,
  addAccounts,
  keywardInUse,
  resumeKeyward,
  saveKeyward,
  signMessage,
  wasm,
} from '../keyward-wallet.js';
import type { Engine, Saved } from '../keyward-wallet.js';
import { toFigure, toMs } from '../report.js';
import type { Line, Row } from '../report.js';
import { message } from '../requests.js';
import { BATCH, inBatches, median, takeTurns } from '../timing.js';
import type { Contender } from '../timing.js';

/** The same work, timed twice, differs by a few per cent. */
const NOISE = 1.05;

const MAX_EXTRA_MB = 30;

type Scaling = {
  work: string;
  target: string;
  maxRatio: number;
  callsPerTurn: number;
  contender: (engine: Engine, saved: Saved) => Promise<Contender>;
};

const SCALINGS: Scaling[] = [
  {
    work: 'sign',
    target: 'no slower, but for 5% of noise',
    maxRatio: NOISE,
    callsPerTurn: BATCH,
    contender: async (engine, saved) => {
      const controller = await keywardInUse(engine, saved);
      return inBatches(message, async (text) => signMessage(controller, text));
    },
  },
  {
    work: 'unlock with the key',
    target: 'at most 12× as long',
    maxRatio: 12,
    callsPerTurn: 1,
    contender: async (engine, saved) => () => async () =>
      resumeKeyward(engine, saved),
  },
  {
    work: 'add one and save',
    target: 'at most 12× as long',
    maxRatio: 12,
    callsPerTurn: 1,
    contender: async (engine, saved) => async () => {
      const controller = await keywardInUse(engine, saved);
      return async () => addAccounts(controller, 1);
    },
  },
];

export const scaleRow: Row = async (clock) => {
  const small = await saveKeyward(1000);
  const large = await saveKeyward(10_000);
  const lines: Line[] = [];
  for (const { work, target, maxRatio, callsPerTurn, contender } of SCALINGS) {
    const compare = async (engine: Engine): Promise<[number, string]> => {
      const ms = await takeTurns(
        {
          small: await contender(engine, small),
          large: await contender(engine, large),
        },
        // The two wallets end in different accounts, so their results differ.
        { clock, rounds: 61, warmUps: 15, check: () => undefined },
      );
      const ratio = ms('large') / ms('small');
      const times = `${toMs(ms('large') / callsPerTurn)} against ${toMs(ms('small') / callsPerTurn)}`;
      return [ratio, `${times} (${toFigure(ratio)}× as long)`];
    };
    const [ratio, keyward] = await compare(wasm);
    const [, defaultEngine] = await compare(undefined);
    lines.push({
      work: `10,000 accounts against 1,000: ${work}`,
      keyward,
      defaultEngine,
      target: { text: target, isMet: ratio <= maxRatio },
    });
  }

  const extraMb = async (engine: Engine): Promise<number> =>
    ((await heapOf(engine, large)) - (await heapOf(engine, small))) / 1e6;
  const extra = await extraMb(wasm);
  lines.push({
    work: '10,000 accounts against 1,000: heap',
    keyward: `${toFigure(extra)} MB more`,
    defaultEngine: `${toFigure(await extraMb(undefined))} MB more`,
    target: {
      text: `under ${MAX_EXTRA_MB} MB more`,
      isMet: extra < MAX_EXTRA_MB,
    },
  });
  return lines;
};

/** What one more wallet holds once it has saved and signed, buffers included. */
async function heapOf(engine: Engine, saved: Saved): Promise<number> {
  const wallets = [];
  const sizes = [];
  for (let round = 0; round < 3; round += 1) {
    const before = await liveBytes();
    const controller = await keywardInUse(engine, saved);
    wallets.push(controller);
    await addAccounts(controller, 1);
    await signMessage(controller, '0x00');
    sizes.push((await liveBytes()) - before);
  }
  // This use keeps the wallets from the collector until here.
  wallets.forEach(accountsOf);
  return median(sizes);
}

async function liveBytes(): Promise<number> {
  if (!globalThis.gc) {
    throw new Error('Measuring the heap needs `node --expose-gc`.');
  }
  // Buffers are freed some time after the collection that finds them dead.
  globalThis.gc();
  await setTimeout(10);
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}
