import { wordlist as spanish } from '@scure/bip39/wordlists/spanish.js';
import { hdKeyring, KeyringType, simpleKeyring } from 'keyward';
import { ledgerKeyring } from 'keyward/keyring-ledger';
import { qrKeyring } from 'keyward/keyring-qr';
import { trezorKeyring } from 'keyward/keyring-trezor';
import { watchKeyring } from 'keyward/keyring-watch';
import {
  simulatedLedger,
  simulatedQrDevice,
  simulatedTrezor,
} from 'keyward/testing';

export const ONE_KEY = 'OneKey Hardware';
export const DEVICE_TYPES = [
  KeyringType.Qr,
  KeyringType.Ledger,
  KeyringType.Trezor,
  ONE_KEY,
];

/** A builder of every type, with simulated devices that all hold `mnemonic`. */
export function everyBuilder(mnemonic, { secp256k1, ...forHd } = {}) {
  const devices = {
    qr: simulatedQrDevice({ mnemonic }),
    ledger: simulatedLedger({ mnemonic }),
    trezor: simulatedTrezor({ mnemonic }),
  };
  const keyringBuilders = [
    hdKeyring({ secp256k1, wordlists: [spanish], ...forHd }),
    simpleKeyring({ secp256k1 }),
    watchKeyring(),
    qrKeyring({ bridge: devices.qr.bridge }),
    ledgerKeyring({ bridge: devices.ledger.bridge }),
    trezorKeyring({ bridge: devices.trezor.bridge }),
    trezorKeyring({ bridge: devices.trezor.bridge, oneKey: true }),
  ];
  return { keyringBuilders, devices };
}

/** Adds a keyring, with the accounts at `indexes` if given, and resolves to it. */
export async function add(controller, type, options, indexes) {
  const { metadata } = await controller.addKeyring(type, options);
  const keyring = controller.getKeyring({ id: metadata.id });
  if (indexes) {
    await keyring.addAccountsAt(indexes);
  }
  return keyring;
}
