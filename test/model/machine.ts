// One run of the app: a controller whose store and encryptor wait at gates.
import {
  createCipheriv,
  createDecipheriv,
  createHash,
  pbkdf2Sync,
  randomBytes,
} from 'node:crypto';

import { Messenger } from '@metamask/messenger';
import { hdKeyring, KeyringController, simpleKeyring } from 'keyward';
import { ledgerKeyring } from 'keyward/keyring-ledger';
import { qrKeyring } from 'keyward/keyring-qr';
import { trezorKeyring } from 'keyward/keyring-trezor';
import { watchKeyring } from 'keyward/keyring-watch';
import { wasmSecp256k1 } from 'keyward/secp256k1-wasm';
import {
  simulatedLedger,
  simulatedQrDevice,
  simulatedTrezor,
} from 'keyward/testing';

import { PHRASE } from './secrets.js';

const secp256k1 = await wasmSecp256k1();
const seeds = new Map();

// Off-thread cryptography would finish at times that no seed decides.
function pbkdf2Sha512(password, salt, iterations, length) {
  const id = Buffer.concat([password, salt]).toString('hex');
  if (!seeds.has(id)) {
    seeds.set(id, pbkdf2Sync(password, salt, iterations, length, 'sha512'));
  }
  return new Uint8Array(seeds.get(id));
}

const keyOf = (password, salt) =>
  createHash('sha256').update(`${salt}${password}`).digest('hex');

function encrypt(key, records) {
  const iv = randomBytes(12);
  const cipher = createCipheriv('aes-256-gcm', Buffer.from(key, 'hex'), iv);
  const data = Buffer.concat([
    cipher.update(JSON.stringify(records)),
    cipher.final(),
  ]);
  return {
    data: data.toString('hex'),
    iv: iv.toString('hex'),
    tag: cipher.getAuthTag().toString('hex'),
  };
}

function decrypt(key, { data, iv, tag }) {
  const decipher = createDecipheriv(
    'aes-256-gcm',
    Buffer.from(key, 'hex'),
    Buffer.from(iv, 'hex'),
  );
  decipher.setAuthTag(Buffer.from(tag, 'hex'));
  return JSON.parse(
    Buffer.concat([decipher.update(data, 'hex'), decipher.final()]).toString(),
  );
}

const DEVICES = [
  ledgerKeyring({ bridge: simulatedLedger({ mnemonic: PHRASE }).bridge }),
  trezorKeyring({ bridge: simulatedTrezor({ mnemonic: PHRASE }).bridge }),
  qrKeyring({ bridge: simulatedQrDevice({ mnemonic: PHRASE }).bridge }),
];

/** `gate(canFail)` resolves when the call may go on. By default that is at once. */
export function makeController(disk, gate = async () => undefined) {
  const slow =
    (work) =>
    async (...args) => {
      await gate(false);
      return work(...args);
    };
  // A gate on each side, so a write can land and then be slow, or report failure.
  const stored =
    (work) =>
    async (...args) => {
      await gate(true);
      const result = await work(...args);
      await gate(true);
      return result;
    };
  const messenger = new Messenger({
    namespace: 'KeyringController',
    captureException: () => undefined,
  });
  const controller = new KeyringController({
    messenger,
    keyringBuilders: [
      hdKeyring({
        secp256k1,
        cryptographicFunctions: { pbkdf2Sha512: slow(pbkdf2Sha512) },
      }),
      simpleKeyring({ secp256k1 }),
      watchKeyring(),
      ...DEVICES,
    ],
    store: { read: stored(disk.read), write: stored(disk.write) },
    encryptor: {
      generateSalt: () => randomBytes(8).toString('hex'),
      keyFromPassword: slow(keyOf),
      exportKey: async (key) => key,
      importKey: async (key) => key,
      encryptWithKey: slow(encrypt),
      decryptWithKey: slow(decrypt),
      decryptWithDetail: slow((password, vault) => {
        const fields = JSON.parse(vault);
        const key = keyOf(password, fields.salt);
        return { exportedKeyString: key, vault: decrypt(key, fields) };
      }),
    },
  });
  return { controller, messenger };
}

export class Machine {
  /** The calls that are waiting: `{ canFail, pass, fail }`. */
  gates = [];

  isDead = false;

  /** The account ids that a listener who heard every event believes in. */
  heard = new Set();

  constructor(disk) {
    const gate = (canFail) =>
      new Promise((pass, reject) => {
        const fail = () => reject(new Error('injected failure'));
        return this.isDead ? fail() : this.gates.push({ canFail, pass, fail });
      });
    Object.assign(this, makeController(disk, gate));
    this.on('stateChange', () => {
      throw new Error('a subscriber that throws');
    });
    this.on(
      'unlock',
      () =>
        (this.heard = new Set(
          this.controller.listAccounts().map(({ id }) => id),
        )),
    );
    this.on('lock', () => this.heard.clear());
    this.on('accountAdded', (_address, { id }) => this.heard.add(id));
    this.on('accountRemoved', (_address, { id }) => this.heard.delete(id));
  }

  on(event, listener) {
    this.messenger.subscribe(`KeyringController:${event}`, listener);
  }

  /** From now on nothing of this run reaches the disk. */
  kill() {
    this.isDead = true;
    for (const { fail } of this.gates.splice(0)) {
      fail();
    }
    void this.controller.lock();
  }
}
