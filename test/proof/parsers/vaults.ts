// The envelope, pasted vaults, and records through the controller and each keyring.
import assert from 'node:assert/strict';
import { createCipheriv } from 'node:crypto';

import { verifyMessage } from 'ethers';
import {
  KeyringController,
  KeyringType,
  memoryStore,
  passworderEncryptor,
} from 'keyward';
import { wasmSecp256k1 } from 'keyward/secp256k1-wasm';
import { simulatedQrDevice } from 'keyward/testing';

import { formatEnvelope } from '../../../packages/vault/src/envelope.js';
import {
  decryptVault,
  extensionKey,
  extensionVault,
  hdRecord,
  mobileVault,
} from '../../support/foreign-vaults.js';
import { A0, KEY, PASSWORD, PHRASE } from '../../support/wallets.js';
import { add, DEVICE_TYPES, everyBuilder } from '../builders.js';
import { toText, toValue } from './mutations.js';
import { assertUnpolluted, outcomeOf } from './run.js';

const { keyringBuilders } = everyBuilder(PHRASE, {
  secp256k1: await wasmSecp256k1(),
});
const encryptor = passworderEncryptor({ iterations: 1 });
const addressesOf = (accounts) => accounts.map(({ address }) => address);

async function open(vault) {
  const store = memoryStore(vault);
  const controller = new KeyringController({
    keyringBuilders,
    encryptor,
    store,
  });
  await controller.unlock({ password: PASSWORD });
  return controller;
}

async function ownRecords() {
  const controller = await open(extensionVault([], PASSWORD, 1));
  const { Hd, Simple, Watch, Qr } = KeyringType;
  await add(controller, Hd, { mnemonic: PHRASE }, [2]);
  await add(controller, Hd, {
    mnemonic: PHRASE,
    passphrase: 'hidden',
    numberOfAccounts: 0,
  });
  await add(controller, Simple, { privateKey: KEY });
  await add(controller, Watch, { address: A0 });
  for (const type of DEVICE_TYPES) {
    await add(controller, type, undefined, [0, 2]);
  }
  const ur = simulatedQrDevice({
    mnemonic: PHRASE,
    layout: 'ledger_live',
    numberOfKeys: 2,
  }).pairingCode();
  await add(controller, Qr, { ur }, [1]);
  await controller.renameAccount(A0, 'Savings');
  return decryptVault(controller.state.vault, PASSWORD);
}

const RECORDS = [
  ...(await ownRecords()),
  hdRecord(1),
  hdRecord(1, PHRASE),
  hdRecord(1, Buffer.from(PHRASE).toJSON()),
  { type: KeyringType.Simple, data: [KEY] },
  {
    type: KeyringType.Ledger,
    data: { accounts: [A0], accountIndexes: { [A0]: 0 } },
  },
];

/** Encrypts text that `JSON.stringify` could not have written. */
export function seal(plaintext) {
  const [salt, iv] = [32, 16].map((length) => Buffer.alloc(length, 1));
  const key = extensionKey(PASSWORD, salt.toString('base64'), 1);
  const cipher = createCipheriv('aes-256-gcm', key, iv);
  const parts = [cipher.update(plaintext), cipher.final(), cipher.getAuthTag()];
  return {
    data: Buffer.concat(parts).toString('base64'),
    iv: iv.toString('base64'),
    salt: salt.toString('base64'),
    keyMetadata: { algorithm: 'PBKDF2', params: { iterations: 1 } },
  };
}

const inFormat1 = (plaintext) =>
  formatEnvelope({ fields: seal(plaintext), header: { revision: 1 } });

const PLAINTEXT = JSON.stringify(RECORDS.slice(3, 4));
const VAULT = inFormat1(PLAINTEXT);
const ENVELOPES = [
  JSON.parse(VAULT),
  seal(PLAINTEXT),
  JSON.parse(mobileVault(RECORDS.slice(3, 4), PASSWORD, { iterations: 1 })),
];

/** A vault that opens holds what it held, and opens again once saved. */
async function readVault(input) {
  const controller = await open(
    typeof input === 'string' ? input : toText(input),
  );
  const addresses = addressesOf(controller.listAccounts());
  // The mobile format has no MAC, so damage may reach its plaintext.
  if (!toText(input).includes('cipher')) {
    assert.deepEqual(addresses, [A0]);
  }
  await assertSaves(controller);
  return addresses;
}

async function assertSaves(controller) {
  const before = JSON.stringify(controller.listAccounts());
  await assert.doesNotReject(async () => {
    const { metadata } = await controller.addKeyring(KeyringType.Watch, {
      address: `0x${'77'.repeat(20)}`,
    });
    await controller.removeKeyring(metadata.id);
    const again = await open(controller.state.vault);
    assert.equal(JSON.stringify(again.listAccounts()), before);
  });
}

/** No record stops a list from opening or saving, and none is lost. */
const recordsIn = (name, toVault) => ({
  name,
  samples: RECORDS.map((record) => [record]),
  async read(input) {
    const plaintext = toText(input);
    const opening = open(toVault(plaintext));
    if (!plaintext.startsWith('[')) {
      await assert.rejects(opening, { code: 'vault-damaged' });
      return opening;
    }
    await assert.doesNotReject(opening);
    const controller = await opening;
    const records = JSON.parse(plaintext);
    const { keyrings, unavailableKeyrings } = controller.state;
    assertUnpolluted(controller.state);
    assert.equal(keyrings.length + unavailableKeyrings.length, records.length);
    if (JSON.stringify(input).includes('"<deep>"')) {
      // JSON cannot write such a record, so saving may have to wait for its removal.
      const { code } = await outcomeOf(() => controller.changePassword('new'));
      assert.ok(code === undefined || code === 'limit-exceeded', code);
      return [];
    }
    await assertSaves(controller);
    if (keyrings.length === 0) {
      const saved = decryptVault(controller.state.vault, PASSWORD);
      const texts = (list) => list.map((item) => JSON.stringify(item)).sort();
      assert.deepEqual(texts(saved), texts(records));
    }
    return controller
      .listAccounts()
      .map(({ address, name: given, keyring }) => [
        address,
        given,
        keyring.name,
      ]);
  },
});

/** A record that loads is written so that it loads again, and never signs as another account. */
const recordsOf = (builder) => ({
  name: `a record given to the ${builder.type} keyring`,
  samples: RECORDS.filter(({ type }) => type === builder.type).map(
    ({ data, cache = null }) => ({ data, cache }),
  ),
  async read(input) {
    const { data, cache } = toValue(input) ?? {};
    const keyring = builder();
    await keyring.deserialize(data, { cache });
    const addresses = addressesOf(keyring.getAccounts());
    const written = keyring.serialize();
    const again = builder();
    await assert.doesNotReject(
      again.deserialize(written, { cache: keyring.serializeCache?.() }),
    );
    assert.deepEqual(addressesOf(again.getAccounts()), addresses);
    assertUnpolluted(written);
    const [address] = addresses;
    const request = { method: 'personal_sign', params: ['hello', address] };
    // A device is searched at length for an address that it does not hold.
    const opts = { signal: AbortSignal.timeout(100) };
    const { result } = await outcomeOf(() =>
      keyring.handleRequest({ address, request, opts }),
    );
    if (result) {
      assert.equal(verifyMessage('hello', result).toLowerCase(), address);
    }
    return addresses;
  },
});

export const VAULT_PARSERS = [
  {
    name: 'an envelope',
    samples: ENVELOPES,
    texts: [VAULT],
    read: readVault,
  },
  {
    name: 'a pasted vault',
    samples: [
      { vault: VAULT },
      {
        data: {
          KeyringController: {
            vault: JSON.stringify(ENVELOPES[1]),
            keyringsMetadata: [{ id: 'one', name: '' }],
          },
        },
      },
      { engine: JSON.stringify({ KeyringController: { vault: VAULT } }) },
    ],
    texts: [
      JSON.stringify(VAULT),
      `"vault": ${JSON.stringify(VAULT)},`,
      `'${VAULT.replace(/.{60}/gu, '$&\r\n')}'`,
    ],
    read: readVault,
  },
  recordsIn('a record in a format 1 vault', inFormat1),
  recordsIn("a record in MetaMask's vault", (text) =>
    JSON.stringify(seal(text)),
  ),
  ...keyringBuilders.map(recordsOf),
];
