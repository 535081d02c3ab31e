import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { inspect } from 'node:util';

import { addressesOf, failure, imported } from '../../test/keyrings.js';
import {
  ADDRESS,
  costing,
  KEY,
  makeKeystore,
  PASSWORD,
} from '../../test/keystores.js';
import { parseKeystore } from './parse.js';

const TEXT = JSON.stringify({ ...makeKeystore(), name: 'Épargne' }, null, 2);

async function open(keystore) {
  return addressesOf(await imported({ keystore, password: PASSWORD }))[0];
}

function edited(path, value) {
  const keystore = JSON.parse(TEXT);
  const names = path.split('.');
  const last = names.pop();
  names.reduce((part, name) => part[name], keystore)[last] = value;
  return keystore;
}

const FIELDS = [
  ['version', 2],
  ['address', 'abc'],
  ['crypto.cipher', 'aes-256-gcm'],
  ['crypto.ciphertext', 'abc'],
  ['crypto.cipherparams.iv', 'zz'.repeat(16)],
  ['crypto.mac', undefined],
  ['crypto.kdf', 'argon2'],
  ['crypto.kdfparams.salt', 7],
  ['crypto.kdfparams.dklen', 16],
  ['crypto.kdfparams.n', 1000],
  ['crypto.kdfparams.n', 1],
  ['crypto.kdfparams.r', 0],
  ['crypto.kdfparams.p', 1.5],
];

describe('a keystore file', () => {
  it.each([
    [
      'with CRLF, a mark and space',
      `\uFEFF ${TEXT.replaceAll('\n', '\r\n')}\n`,
    ],
    ['quoted once more', JSON.stringify(TEXT)],
    ['in capitals', TEXT.toUpperCase()],
    ['with 0x before its hex', TEXT.replace(/"([0-9a-f]{32,})"/gu, '"0x$1"')],
    ['with numbers as text', TEXT.replace(/: (\d+)/gu, ': "$1"')],
    ['with an empty address', edited('address', '')],
    ['as UTF-8', Buffer.from(TEXT)],
    ['as UTF-8 with a mark', Buffer.from(`\uFEFF${TEXT}`)],
    ['as UTF-16LE with a mark', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
    ['as UTF-16BE without one', Buffer.from(TEXT, 'utf16le').swap16()],
    ['of exactly 1 MiB', JSON.stringify(makeKeystore()).padEnd(2 ** 20)],
  ])('opens %s', async (_name, keystore) => {
    expect(await open(keystore)).toBe(ADDRESS);
  });

  it.each(FIELDS)(
    'is refused, naming `%s`, when that is %j',
    async (path, value) => {
      await expect(open(edited(path, value))).rejects.toMatchObject(
        failure('invalid-input', `\`${path}\``),
      );
    },
  );

  it.each([
    ['not valid JSON', TEXT.slice(0, -9)],
    ['not valid JSON', KEY.slice(2).replace(/^./u, 'f')],
    ['not one keystore', `[${TEXT}]`],
    ['not one keystore', { data: '', iv: '', salt: '' }],
    ['validator', { version: 4, crypto: { checksum: {} } }],
    ["a file's content", null],
    ["a file's content", Promise.resolve(TEXT)],
    ["a file's content", { version: 3n }],
  ])('is refused with "%s", and not repeated', async (cause, keystore) => {
    const error = await open(keystore).catch((why) => why);
    expect(error).toMatchObject(failure('invalid-input', cause));
    expect(inspect(error)).not.toContain(KEY.slice(3, 10));
  });

  it('gives its own key or a KeyringError, whatever a field holds', async () => {
    const paths = fc.constantFrom(
      ...FIELDS.map(([path]) => path),
      'crypto',
      'encseed',
    );
    await fc.assert(
      fc.asyncProperty(paths, fc.anything(), async (path, value) => {
        const outcome = await open(edited(path, value)).catch(
          ({ name }) => name,
        );
        expect([ADDRESS, 'KeyringError']).toContain(outcome);
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

describe('the limits', () => {
  it.each([
    ['1 MiB', TEXT.padEnd(2 ** 20 + 1)],
    ['1 MiB', Buffer.alloc(2 ** 20 + 1, ' ')],
    ['1 MiB', edited('name', 'é'.repeat(2 ** 19))],
    ['1 GiB', costing({ n: 2 ** 21, r: 8, p: 1 })],
    ['1 GiB', costing({ n: 2 ** 80, r: 1, p: 1 })],
    ['16 times', costing({ n: 2 ** 18, r: 8, p: 17 })],
    ['4,096', costing({ n: 2, r: 8, p: 2 ** 20 })],
    ['20,000,000', costing({ c: 20_000_001, prf: 'hmac-sha256' })],
  ])('refuse more than %s before any work', async (limit, keystore) => {
    const reports = [];
    const onProgress = (progress) => reports.push(progress);
    await expect(
      imported({ keystore, password: PASSWORD, onProgress }),
    ).rejects.toMatchObject(failure('limit-exceeded', limit));
    expect(reports).toEqual([]);
  });

  it.each([
    { n: 2 ** 20, r: 8, p: 1 },
    { n: 2 ** 18, r: 8, p: 16 },
    { c: 20_000_000, prf: 'hmac-sha256' },
  ])('allow %j', (params) => {
    expect(parseKeystore(costing(params)).kdf).toMatchObject(params);
  });
});
