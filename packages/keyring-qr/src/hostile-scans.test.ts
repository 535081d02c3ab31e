import { DataItem, extend } from '@keystonehq/bc-ur-registry-eth';
import { UR, UREncoder } from '@ngraveio/bc-ur';
import fc from 'fast-check';
import { checkScan, urFrames, UrScanner } from 'keyward/keyring-qr';

import {
  ACCOUNT,
  accountCode,
  bytes,
  failure,
  held,
  key,
  liveKeys,
  loaded,
  multiCode,
  pairedWith,
  STANDARD_CODE,
} from '../test/codes.js';

const seeded = (numRuns) => ({ seed: 4527, numRuns });
const ID = '11'.repeat(16);
const PAIR = { type: 'pair' };
const SIGN = { type: 'sign', request: { requestId: ID } };
const SIGNATURE = {
  type: 'eth-signature',
  cbor: `a201d82550${ID}025841${'22'.repeat(65)}`,
};
const CODES = [
  STANDARD_CODE,
  accountCode(liveKeys(2)),
  multiCode([key(ACCOUNT)]),
  SIGNATURE,
];

const encode = (value) => extend.encodeDataItem(new DataItem(value));

/** A frame with a good CRC, whatever it holds. */
function frameOf(cbor, sequence) {
  const text = UREncoder.encodeSinglePart(new UR(cbor, 'bytes'));
  return text.replace('/', `/${sequence}/`);
}

const part = (...fields) =>
  frameOf(encode(fields), `${fields[0]}-${fields[1]}`);

/** The result, or undefined after a KeyringError that blames the scan. */
function attempt(work) {
  try {
    return work();
  } catch (error) {
    expect(error).toEqual(
      failure(expect.stringMatching(/^(invalid-input|limit-exceeded)$/u)),
    );
    expect(error.cause).toBeUndefined();
    return undefined;
  }
}

async function expectUsableOrRefused(ur) {
  attempt(() => checkScan(SIGN, ur));
  if (attempt(() => checkScan(PAIR, ur))) {
    const keyring = await pairedWith(ur);
    const added = await keyring.addAccounts(1);
    expect(held(await loaded(keyring.serialize()))).toEqual(added);
  }
}

describe('payloads', () => {
  it('gives a result or a KeyringError for any value', () => {
    const near = fc.record({ type: fc.anything(), cbor: fc.anything() });
    const text = fc.stringMatching(/^ur:[a-z-]{1,9}\/(\d-\d\/)?[aelo]{0,14}$/u);
    fc.assert(
      fc.property(fc.oneof(fc.anything(), near, text), (value) => {
        attempt(() => checkScan(PAIR, value));
        attempt(() => checkScan(SIGN, value));
        attempt(() => urFrames(value).next());
        attempt(() => new UrScanner().receive(value));
      }),
      seeded(300),
    );
  });

  it('refuses a real code with changed bytes, or makes a pairing that loads again', async () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), {
      minLength: 1,
      maxLength: 3,
    });
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...CODES),
        edits,
        async ({ type, cbor }, changes) => {
          const changed = bytes(cbor);
          for (const [at, byte] of changes) {
            changed[at % changed.length] = byte;
          }
          await expectUsableOrRefused({ type, cbor: changed.toString('hex') });
        },
      ),
      seeded(400),
    );
  });

  it('does the same for a key with a field of any type', async () => {
    const fields = key(ACCOUNT, { children: '0/*' }).toDataItem().getData();
    const steps = fc.array(
      fc.oneof(fc.integer(), fc.double(), fc.boolean(), fc.constant([])),
      { maxLength: 24 },
    );
    const path = fc
      .tuple(fc.constantFrom([], [44, true, 60, true]), steps)
      .map(([start, rest]) => new DataItem({ 1: [...start, ...rest] }, 304));
    const value = fc.oneof(
      path,
      fc.integer(),
      fc.string(),
      fc.boolean(),
      fc.uint8Array({ maxLength: 40 }).map((data) => Buffer.from(data)),
    );
    await fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 10 }),
        value,
        async (field, given) => {
          const cbor = encode({ ...fields, [field]: given }).toString('hex');
          await expectUsableOrRefused({ type: 'crypto-hdkey', cbor });
        },
      ),
      seeded(250),
    );
  });

  it.each([
    ['4 GiB of bytes', '5affffffff'],
    ['2^64 items', '9bffffffffffffffff'],
    ['a map of 2^32 entries', 'baffffffff'],
    ['a list with no end', '9f'],
    ['lists 60,000 deep', `${'81'.repeat(60_000)}00`],
  ])('refuses CBOR that claims %s', (_name, cbor) => {
    const damaged = failure('invalid-input', /damaged/u);
    expect(() => checkScan(PAIR, { type: 'crypto-hdkey', cbor })).toThrow(
      damaged,
    );
    expect(() => checkScan(SIGN, { type: 'eth-signature', cbor })).toThrow(
      damaged,
    );
    expect(() => new UrScanner().receive(frameOf(bytes(cbor), '1-2'))).toThrow(
      damaged,
    );
  });

  it('takes a map of indefinite length', () => {
    const ur = { ...SIGNATURE, cbor: `bf${SIGNATURE.cbor.slice(2)}ff` };
    expect(checkScan(SIGN, ur)).toEqual(ur);
  });

  it.each([
    [{ type: 'bytes', cbor: '00'.repeat(70_000) }],
    [`ur:bytes/${'ae'.repeat(70_000)}`],
  ])('refuses a scan of over 64 KiB (%#)', (ur) => {
    expect(() => checkScan(PAIR, ur)).toThrow(failure('limit-exceeded'));
  });
});

describe('frames', () => {
  const fragment = Buffer.alloc(10, 1);

  it.each([
    ['four billion parts', [1, 2 ** 32 - 1, 100, 7], 'limit-exceeded'],
    ['a mix of a million parts', [2e6, 1e6, 100, 7], 'limit-exceeded'],
    ['a message of 4 GiB', [1, 2, 2 ** 32 - 1, 7], 'limit-exceeded'],
    ['more than its parts hold', [1, 2, 21, 7], 'invalid-input'],
    ['no parts', [1, 0, 10, 7], 'invalid-input'],
    ['an empty message', [1, 1, 0, 7], 'invalid-input'],
    ['the wrong checksum', [1, 1, 10, 7], 'invalid-input'],
  ])('refuses a frame that claims %s', (_name, header, errorCode) => {
    expect(() => new UrScanner().receive(part(...header, fragment))).toThrow(
      failure(errorCode),
    );
  });

  it('still reads a real code after any run of frames', () => {
    const number = fc.oneof(fc.nat(4), fc.nat(600), fc.maxSafeNat());
    const header = fc.oneof(
      fc.tuple(number, number, number, number),
      fc.tuple(number, fc.constant(3), fc.constant(30), fc.constant(7)),
    );
    const real = urFrames(STANDARD_CODE, { maxFragmentLength: 50 });
    const frames = Array.from({ length: real.count }, real.next);
    fc.assert(
      fc.property(fc.array(header, { maxLength: 20 }), (headers) => {
        const scanner = new UrScanner();
        for (const fields of headers) {
          const progress = attempt(() =>
            scanner.receive(part(...fields, fragment)),
          );
          expect(!progress || progress.done <= progress.total).toBe(true);
        }
        expect(frames.map((frame) => scanner.receive(frame).ur).at(-1)).toEqual(
          STANDARD_CODE,
        );
      }),
      seeded(100),
    );
  });
});
