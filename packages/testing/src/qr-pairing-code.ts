import { HARDENED } from '@keyward/keyring-api/internal';
import type { SerializedUR } from '@keyward/keyring-qr';
import {
  CryptoAccount,
  CryptoHDKey,
  CryptoKeypath,
  CryptoMultiAccounts,
  CryptoOutput,
  PathComponent,
  serializeUr,
  toBuffer,
} from '@keyward/keyring-qr/internal';

import type { SimulatedWallet } from './simulated-wallet.js';

export const QR_LAYOUTS = ['standard', 'ledger_legacy', 'ledger_live'] as const;

export type QrLayout = (typeof QR_LAYOUTS)[number];

export type PairingCodeShape = {
  layout: QrLayout;
  multiAccounts: boolean;
  numberOfKeys: number;
};

type Key = InstanceType<typeof CryptoHDKey>;

const NAME = 'Simulated QR device';

const ETHEREUM = [HARDENED + 44, HARDENED + 60];

export function fingerprintBytes(fingerprint: number): Buffer {
  const bytes = toBuffer(new Uint8Array(4));
  bytes.writeUInt32BE(fingerprint);
  return bytes;
}

/** The code that a Keystone shows to connect a software wallet. */
export function pairingCodeOf(
  wallet: SimulatedWallet,
  xfp: Buffer,
  { layout, multiAccounts, numberOfKeys }: PairingCodeShape,
): SerializedUR {
  const keyAt = (steps: number[], children?: (number | undefined)[]): Key => {
    const node = wallet.nodeAt(steps);
    return new CryptoHDKey({
      isMaster: false,
      isPrivateKey: false,
      key: toBuffer(node.publicKey),
      chainCode: children && toBuffer(node.chainCode),
      origin: new CryptoKeypath(steps.map(component), xfp, steps.length),
      children: children && new CryptoKeypath(children.map(component)),
      parentFingerprint: fingerprintBytes(node.parentFingerprint),
      name: NAME,
      note: `account.${layout}`,
    });
  };
  const children = layout === 'standard' ? [0, undefined] : [undefined];
  const parent =
    layout === 'ledger_live'
      ? undefined
      : keyAt([...ETHEREUM, HARDENED], children);
  const keys = parent
    ? [parent]
    : Array.from({ length: numberOfKeys }, (_, index) =>
        keyAt([...ETHEREUM, HARDENED + index, 0, 0]),
      );
  if (multiAccounts) {
    const bitcoin = keyAt([HARDENED + 84, HARDENED, HARDENED], [0, undefined]);
    const all = new CryptoMultiAccounts(xfp, [bitcoin, ...keys], NAME);
    return serializeUr(all.toUR());
  }
  const outputs = keys.map((key) => new CryptoOutput([], key));
  return serializeUr((parent ?? new CryptoAccount(xfp, outputs)).toUR());
}

/** Undefined is the wildcard. */
function component(step?: number): InstanceType<typeof PathComponent> {
  return step === undefined
    ? new PathComponent({ hardened: false })
    : new PathComponent({ index: step % HARDENED, hardened: step >= HARDENED });
}
