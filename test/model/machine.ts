// One run of the app: a controller whose store and encryptor wait at gates.
import {
  createCipheriv,
  createDecipheriv,
  createHash,
  pbkdf2Sync,
  randomUUID,
} from 'node:crypto';

import { Messenger } from '@metamask/messenger';
import {
  hdKeyring,
  keyringBuilder,
  KeyringController,
  KeyringType,
  simpleKeyring,
} from 'keyward';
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

import { SimulatedWallet } from '../../packages/testing/src/simulated-wallet.js';
import { PHRASE } from './secrets.js';

export const secp256k1 = await wasmSecp256k1();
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
  const iv = randomUUID();
  const cipher = createCipheriv('aes-256-gcm', Buffer.from(key, 'hex'), iv);
  const data = Buffer.concat([
    cipher.update(JSON.stringify(records)),
    cipher.final(),
  ]);
  return {
    data: data.toString('base64'),
    iv,
    tag: cipher.getAuthTag().toString('hex'),
  };
}

function decrypt(key, { data, iv, tag }) {
  const decipher = createDecipheriv('aes-256-gcm', Buffer.from(key, 'hex'), iv);
  decipher.setAuthTag(Buffer.from(tag, 'hex'));
  return JSON.parse(
    Buffer.concat([
      decipher.update(data, 'base64'),
      decipher.final(),
    ]).toString(),
  );
}

// The simulated devices share one phrase, and are asked for the same few keys all the time.
const nodes = {};
const { nodeAt } = SimulatedWallet.prototype;
SimulatedWallet.prototype.nodeAt = function (path) {
  return (nodes[path] ??= nodeAt.call(this, path));
};

const SUBSCRIBER_ERROR = new Error('a subscriber that throws');

const DEVICES = [
  ledgerKeyring({ bridge: simulatedLedger({ mnemonic: PHRASE }).bridge }),
  trezorKeyring({ bridge: simulatedTrezor({ mnemonic: PHRASE }).bridge }),
  qrKeyring({ bridge: simulatedQrDevice({ mnemonic: PHRASE }).bridge }),
];

/** The HD keyring, whose next loads each wait for one of `slowLoads`. */
const slowLoading = (build, slowLoads) =>
  keyringBuilder(KeyringType.Hd, () => {
    const keyring = build();
    const wait = slowLoads.shift();
    if (wait) {
      const load = keyring.deserialize.bind(keyring);
      keyring.deserialize = async (...args) => wait.then(() => load(...args));
    }
    return keyring;
  });

const noTrouble = () => ({ encryptorFailures: 0, slowLoads: [] });

/** `gate()` resolves when a slow call may go on. By default that is at once. */
export function makeController(
  store,
  {
    gate = async () => undefined,
    trouble = noTrouble(),
    engine = secp256k1,
  } = {},
) {
  const slow =
    (work) =>
    async (...args) => {
      await gate();
      return work(...args);
    };
  const encrypting = (work) =>
    slow((...args) => {
      if (trouble.encryptorFailures > 0) {
        trouble.encryptorFailures -= 1;
        throw new Error('module not ready');
      }
      return work(...args);
    });
  const messenger = new Messenger({
    namespace: 'KeyringController',
    captureException: () => undefined,
  });
  const controller = new KeyringController({
    messenger,
    keyringBuilders: [
      slowLoading(
        hdKeyring({
          secp256k1: engine,
          cryptographicFunctions: { pbkdf2Sha512: slow(pbkdf2Sha512) },
        }),
        trouble.slowLoads,
      ),
      simpleKeyring({ secp256k1: engine }),
      watchKeyring(),
      ...DEVICES,
    ],
    store,
    encryptor: {
      generateSalt: () => randomUUID(),
      keyFromPassword: encrypting(keyOf),
      exportKey: async (key) => key,
      importKey: async (key) => key,
      encryptWithKey: encrypting(encrypt),
      decryptWithKey: encrypting(decrypt),
      decryptWithDetail: encrypting((password, vault) => {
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

  trouble = noTrouble();

  /** The account ids that a listener who heard every event believes in. */
  heard = new Set();

  constructor(disk) {
    const gate = (canFail = false) =>
      new Promise((pass, reject) => {
        const fail = () => reject(new Error('injected failure'));
        return this.isDead ? fail() : this.gates.push({ canFail, pass, fail });
      });
    // A gate on each side, so a write can land and then be slow, or report failure.
    const gated =
      (work) =>
      async (...args) => {
        await gate(true);
        const result = await work(...args);
        await gate(true);
        return result;
      };
    const store = disk.open(({ read, write }) => ({
      read: gated(read),
      write: gated(write),
    }));
    Object.assign(this, makeController(store, { gate, trouble: this.trouble }));
    this.on('stateChange', () => {
      throw SUBSCRIBER_ERROR;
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
