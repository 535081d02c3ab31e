import { deepStrictEqual, rejects, strictEqual } from 'node:assert/strict';

import { hdKeyring } from '@keyward/keyring-hd';
import { wordlist as czech } from '@scure/bip39/wordlists/czech.js';
import { wordlist as english } from '@scure/bip39/wordlists/english.js';
import { wordlist as french } from '@scure/bip39/wordlists/french.js';
import { wordlist as italian } from '@scure/bip39/wordlists/italian.js';
import { wordlist as japanese } from '@scure/bip39/wordlists/japanese.js';
import { wordlist as korean } from '@scure/bip39/wordlists/korean.js';
import { wordlist as portuguese } from '@scure/bip39/wordlists/portuguese.js';
import { wordlist as simplified } from '@scure/bip39/wordlists/simplified-chinese.js';
import { wordlist as spanish } from '@scure/bip39/wordlists/spanish.js';
import { wordlist as traditional } from '@scure/bip39/wordlists/traditional-chinese.js';
import { HDNodeWallet, hexlify } from 'ethers';

import type { Case, ConformanceSet } from './set.js';
import { fields, list, readJson, textOf } from './vectors.js';

// All at once, so that a phrase taken for another language's would show.
const build = hdKeyring({
  wordlists: [
    english,
    czech,
    french,
    italian,
    japanese,
    korean,
    portuguese,
    simplified,
    spanish,
    traditional,
  ],
});

const UNOFFICIAL = ['russian', 'turkish'];

async function check([, mnemonic, seed, xprv]: string[]): Promise<void> {
  const keyring = build();
  await keyring.init({ mnemonic, passphrase: 'TREZOR' });
  strictEqual(hexlify(await keyring.exportSeed()), `0x${seed}`);
  const root = HDNodeWallet.fromExtendedKey(textOf(xprv));
  deepStrictEqual(
    keyring.getAccounts().map(({ address }) => address),
    [root.derivePath("44'/60'/0'/0/0").address.toLowerCase()],
  );
}

function* cases(folder: string): Generator<Case> {
  const languages = fields(readJson(folder, 'python-mnemonic/vectors.json'));
  for (const [language, rows] of Object.entries(languages)) {
    for (const [index, item] of list(rows).entries()) {
      const name = `${language} ${index}`;
      const row = list(item).map(textOf);
      yield UNOFFICIAL.includes(language)
        ? {
            name,
            skip: 'refused, as BIP-39 has no list for this language',
            run: async () =>
              rejects(build().init({ mnemonic: row[1] }), {
                code: 'invalid-input',
              }),
          }
        : { name, run: async () => check(row) };
    }
  }
}

export const bip39: ConformanceSet = { name: 'bip39', cases };
