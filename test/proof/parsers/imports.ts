// What a user types, pastes or scans to add a keyring.
import assert from 'node:assert/strict';

import { wordlist } from '@scure/bip39/wordlists/spanish.js';
import { HDNodeWallet, Mnemonic, Wallet, wordlists } from 'ethers';
import { checkMnemonic, KeyringType } from 'keyward';
import { checkScan, urFrames, UrScanner } from 'keyward/keyring-qr';
import { wasmSecp256k1 } from 'keyward/secp256k1-wasm';
import { simulatedQrDevice } from 'keyward/testing';

import * as files from '../../../packages/keyring-simple/test/keystores.js';
import { A0, addressOf, KEY, PHRASE } from '../../support/wallets.js';
import { DEVICE_TYPES, everyBuilder } from '../builders.js';
import { toText, toValue } from './mutations.js';
import { outcomeOf } from './run.js';

const { keyringBuilders } = everyBuilder(PHRASE, {
  secp256k1: await wasmSecp256k1(),
});

/** A keyring that was made is written so that it loads again. */
async function made(type, options, prepare = () => undefined) {
  const builder = keyringBuilders.find((known) => known.type === type);
  const [keyring, again] = [builder(), builder()];
  await keyring.init(options);
  await prepare(keyring);
  await assert.doesNotReject(again.deserialize(keyring.serialize()));
  const addresses = keyring.getAccounts().map(({ address }) => address);
  assert.deepEqual(
    again.getAccounts().map(({ address }) => address),
    addresses,
  );
  return { keyring, addresses };
}

const WORDS = Mnemonic.fromEntropy(files.KEY.slice(0, 34)).phrase.split(' ');
const SPANISH = Mnemonic.fromEntropy(files.KEY, '', wordlists.es).phrase;

async function readPhrase(input) {
  const mnemonic = toValue(input) ?? null;
  const { isValid } = checkMnemonic(mnemonic, { wordlists: [wordlist] });
  const { code } = await outcomeOf(() => made(KeyringType.Hd, { mnemonic }));
  assert.equal(isValid, code === undefined);
  const { keyring, addresses } = await made(KeyringType.Hd, { mnemonic });
  const phrase = await keyring.exportMnemonic();
  const language = [wordlists.en, wordlists.es].find((list) =>
    Mnemonic.isValidMnemonic(phrase, list),
  );
  const wallet = HDNodeWallet.fromPhrase(phrase, '', undefined, language);
  assert.deepEqual(addresses, [addressOf(wallet)]);
  return addresses;
}

const KEYSTORES = [
  files.makeKeystore(),
  files.makeKeystore({ version: 1 }),
  files.makeKeystore({ params: { c: 2, prf: 'hmac-sha256' } }),
  files.makePresale(),
];

const keystoresAs = (form, convert, texts) => ({
  name: `a keystore as ${form}`,
  samples: KEYSTORES,
  texts,
  async read(input) {
    const { addresses } = await made(KeyringType.Simple, {
      keystore: convert(input),
      password: files.PASSWORD,
    });
    // Only the address vouches for the IV.
    if (/"(address|ethaddr)":"[0-9a-f]{40}"/u.test(toText(input))) {
      assert.deepEqual(addresses, [files.ADDRESS]);
    }
    return addresses;
  },
});

const CODES = [
  {},
  { layout: 'ledger_legacy' },
  { layout: 'ledger_live', numberOfKeys: 2 },
  { multiAccounts: true },
].map((shape) =>
  simulatedQrDevice({ mnemonic: PHRASE, ...shape }).pairingCode(),
);
const REQUEST_ID = '11'.repeat(16);
const SIGNATURE = {
  type: 'eth-signature',
  cbor: `a201d82550${REQUEST_ID}025841${'22'.repeat(65)}`,
};
const textOf = (ur) => urFrames(ur, { maxFragmentLength: 2000 }).next();
const frames = urFrames(CODES[0], { maxFragmentLength: 30 });
const FRAMES = Array.from({ length: frames.count + 3 }, () => frames.next());

/** Edits of a tree reach the CBOR byte by byte if it is a list of short pieces. */
const inPieces = ({ type, cbor }) => ({ type, cbor: cbor.match(/.{1,24}/gu) });
const joined = (input) =>
  Array.isArray(input?.cbor) &&
  input.cbor.every((part) => typeof part === 'string')
    ? { ...input, cbor: input.cbor.join('') }
    : toValue(input);

export const IMPORT_PARSERS = [
  {
    name: 'a recovery phrase',
    samples: [],
    texts: [
      WORDS.join(' '),
      WORDS.map((word, at) => `${at + 1}. ${word}`).join('\r\n'),
      WORDS.map((word) => word.slice(0, 4).toUpperCase()).join(', '),
      SPANISH,
    ],
    read: readPhrase,
  },
  {
    name: "an HD keyring's options",
    samples: ["m/44'/60'/0'/0", "m/44h/60h/*'/0/0"].map((hdPath) => ({
      passphrase: 'hidden',
      hdPath,
      numberOfAccounts: 1,
    })),
    async read(input) {
      const options = { mnemonic: PHRASE, ...toValue(input) };
      return (await made(KeyringType.Hd, options)).addresses;
    },
  },
  {
    name: 'a private key',
    samples: [],
    texts: [KEY, ` ${files.KEY.slice(2).toUpperCase()}\n`],
    async read(input) {
      const privateKey = toValue(input);
      const { addresses } = await made(KeyringType.Simple, { privateKey });
      if (typeof privateKey === 'string') {
        const digits = privateKey.replace(/0x|[\s\u200b]/giu, '');
        assert.deepEqual(addresses, [addressOf(new Wallet(digits))]);
      }
      return addresses;
    },
  },
  keystoresAs('an object', toValue),
  keystoresAs(
    'text',
    (input) => (typeof input === 'string' ? input : toText(input)),
    KEYSTORES.map(toText),
  ),
  keystoresAs('UTF-16 bytes', (input) => Buffer.from(toText(input), 'utf16le')),
  {
    name: 'a watched address',
    samples: [{ address: A0 }],
    read: async (input) =>
      (await made(KeyringType.Watch, toValue(input))).addresses,
  },
  ...DEVICE_TYPES.slice(1, 3).map((type) => ({
    name: `the path of a ${type} keyring`,
    samples: [{ hdPath: "m/44'/60'/0'/0" }],
    read: async (input) =>
      (await made(type, toValue(input))).keyring.serialize(),
  })),
  {
    name: 'a QR pairing code',
    samples: [...CODES, ...CODES.map(inPieces)],
    texts: [textOf(CODES[0])],
    async read(input) {
      const ur = joined(input) ?? null;
      const addOne = async (keyring) => keyring.addAccounts(1);
      return (await made(KeyringType.Qr, { ur }, addOne)).addresses;
    },
  },
  {
    name: 'a QR signature',
    samples: [SIGNATURE, inPieces(SIGNATURE)],
    texts: [textOf(SIGNATURE)],
    read: async (input) =>
      checkScan(
        { type: 'sign', request: { requestId: REQUEST_ID } },
        joined(input),
      ),
  },
  {
    name: 'the frames of an animated QR code',
    samples: [FRAMES],
    /** Whatever came first, a clean pass gives the code, and nothing gives another. */
    async read(input) {
      const scanner = new UrScanner();
      const receive = (frame) => {
        const { ur, total } = scanner.receive(frame);
        // A frame that has lost its number is a whole code of its own.
        if (ur && total > 1) {
          assert.equal(ur.cbor, CODES[0].cbor);
        }
        return ur;
      };
      for (const frame of [input].flat()) {
        await outcomeOf(() => receive(toValue(frame)));
      }
      assert.ok(FRAMES.map(receive).some(Boolean));
      return CODES[0];
    },
  },
];
