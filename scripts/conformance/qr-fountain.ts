import assert from 'node:assert/strict';

import { isList, isRecord } from '@keyward/keyring-api/internal';
import { urFrames, UrScanner } from '@keyward/keyring-qr';

import type { Case, ConformanceSet } from './set.js';
import { readJson, textOf } from './vectors.js';

function* cases(folder: string): Generator<Case> {
  const data = readJson(folder, 'blockchain-commons/fountain.json');
  assert(isRecord(data) && isList(data.partsCbor));
  const ur = { type: 'bytes', cbor: textOf(data.message) };
  const frames = urFrames(ur, {
    maxFragmentLength: Number(data.maxFragmentLength),
  });
  // The data gives each part as CBOR. Spelled out, that is a frame's last field.
  const expected = data.partsCbor.map((part, at) =>
    urFrames({ type: 'bytes', cbor: textOf(part) })
      .next()
      .replace('/', `/${at + 1}-${frames.count}/`),
  );
  for (const [at, frame] of expected.entries()) {
    const made = frames.next();
    yield {
      name: `writes part ${at + 1}`,
      run: () => assert.equal(made, frame),
    };
  }
  const reads = (name: string, shown: string[]): Case => ({
    name: `reads the parts ${name}`,
    run: (): void => {
      const scanner = new UrScanner();
      const results = shown.map((frame) => scanner.receive(frame).ur);
      assert.deepEqual(results.find(Boolean), ur);
    },
  });
  yield reads('in order', expected);
  yield reads('backwards', expected.toReversed());
  for (let missed = 0; missed < frames.count; missed += 1) {
    yield reads(`without part ${missed + 1}`, expected.toSpliced(missed, 1));
  }
}

export const fountain: ConformanceSet = { name: 'fountain', cases };
