import { UR, URDecoder, UREncoder } from '@ngraveio/bc-ur';
import { getBytes, id } from 'ethers';
import { urFrames, UrScanner } from 'keyward/keyring-qr';

import { failure, STANDARD_CODE } from '../test/codes.js';

const message = (seed) =>
  UR.fromBuffer(
    Buffer.concat(
      Array.from({ length: 30 }, (_, at) => getBytes(id(seed + at))),
    ),
  );
const plain = ({ type, cbor }) => ({ type, cbor: cbor.toString('hex') });
const [ONE, TWO] = ['one', 'two'].map(message);
const partsOf = (ur) => new UREncoder(ur, 100).encodeWhole();

describe('urFrames', () => {
  it('repeats one frame, in the alphabet of dense QR codes, for a small UR', () => {
    const frames = urFrames(STANDARD_CODE);
    const first = frames.next();
    expect(first).toMatch(/^UR:CRYPTO-HDKEY\/[A-Z]+$/u);
    expect([frames.count, frames.next()]).toEqual([1, first]);
  });

  it('goes on with frames that make up for missed ones', () => {
    const frames = urFrames(plain(ONE), { maxFragmentLength: 100 });
    expect(frames.count).toBe(10);
    const decoder = new URDecoder();
    Array.from({ length: 60 }, frames.next)
      .slice(10)
      .forEach((frame) => decoder.receivePart(frame));
    expect(plain(decoder.resultUR())).toEqual(plain(ONE));
  });

  it.each([0, 9, 10.5, 2001, '100', null])(
    'refuses a fragment length of %j',
    (maxFragmentLength) => {
      expect(() => urFrames(STANDARD_CODE, { maxFragmentLength })).toThrow(
        failure('invalid-input', /maxFragmentLength/u),
      );
    },
  );
});

describe('UrScanner', () => {
  it('counts each part once, in any order', () => {
    const scanner = new UrScanner();
    const progress = partsOf(ONE)
      .reverse()
      .flatMap((part, at) => (at === 0 ? [part, part] : [part]))
      .map((part) => scanner.receive(part));
    expect(progress.map(({ done }) => done)).toEqual([
      1, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10,
    ]);
    expect(progress.filter(({ ur }) => ur)).toEqual([
      { done: 10, total: 10, ur: plain(ONE) },
    ]);
  });

  it('reads a code that it joins late, missing most frames', () => {
    const encoder = new UREncoder(ONE, 40, 1000);
    const scanner = new UrScanner();
    const seen = Array.from({ length: 300 }, () => encoder.nextPart()).filter(
      (_, at) => at % 3 === 0,
    );
    expect(
      seen.map((frame) => scanner.receive(frame).ur).find(Boolean),
    ).toEqual(plain(ONE));
  });

  it('turns to another code, and can be used again', () => {
    const scanner = new UrScanner();
    const frames = [
      ...partsOf(ONE).slice(0, 9),
      ...partsOf(TWO),
      ...partsOf(ONE),
    ];
    expect(
      frames.map((frame) => scanner.receive(frame).ur).filter(Boolean),
    ).toEqual([plain(TWO), plain(ONE)]);
  });

  it('loses no progress to a stray QR code', () => {
    const scanner = new UrScanner();
    const [last, ...rest] = partsOf(ONE);
    rest.forEach((part) => scanner.receive(part));
    for (const stray of [
      'WIFI:S:cafe;;',
      last.slice(0, -2),
      last.replace('/1-', '/2-'),
    ]) {
      expect(() => scanner.receive(stray)).toThrow(failure('invalid-input'));
    }
    expect(scanner.receive(last).ur).toEqual(plain(ONE));
  });
});
