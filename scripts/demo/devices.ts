import { Mnemonic, randomBytes } from 'ethers';
import type { KeyringBuilder, KeyringType } from 'keyward';
import type { HardwareKeyring } from 'keyward/keyring-hardware';
import { ledgerKeyring } from 'keyward/keyring-ledger';
import { qrKeyring } from 'keyward/keyring-qr';
import { trezorKeyring } from 'keyward/keyring-trezor';
import {
  simulatedLedger,
  simulatedQrDevice,
  simulatedTrezor,
} from 'keyward/testing';

export type DeviceBuilder = KeyringBuilder<
  HardwareKeyring & {
    type: KeyringType.Qr | KeyringType.Ledger | KeyringType.Trezor;
  }
>;

/** A builder for each make, on a simulated device with a new phrase of its own. */
export function simulatedDevices(): DeviceBuilder[] {
  return [
    qrKeyring({ bridge: simulatedQrDevice(newWallet()).bridge }),
    ledgerKeyring({ bridge: simulatedLedger(newWallet()).bridge }),
    trezorKeyring({ bridge: simulatedTrezor(newWallet()).bridge }),
  ];
}

function newWallet(): { mnemonic: string } {
  return { mnemonic: Mnemonic.entropyToPhrase(randomBytes(16)) };
}
