// Pairing codes made from ethers' keys with Keystone's library, not with ours.
import {
  CryptoAccount,
  CryptoHDKey,
  CryptoKeypath,
  CryptoMultiAccounts,
  CryptoOutput,
  PathComponent,
  ScriptExpressions,
} from '@keystonehq/bc-ur-registry-eth';
import { HDNodeWallet } from 'ethers';
import { qrKeyring } from 'keyward/keyring-qr';
import { simulatedQrDevice } from 'keyward/testing';

export const PHRASE = `${'test '.repeat(11)}junk`;
export const OTHER_PHRASE = `${'abandon '.repeat(11)}about`;

const masters = Object.fromEntries(
  [PHRASE, OTHER_PHRASE].map((phrase) => [
    phrase,
    HDNodeWallet.fromPhrase(phrase, '', 'm'),
  ]),
);

export const bytes = (hex) => Buffer.from(hex.replace(/^0x/u, ''), 'hex');
export const walletAt = (path, phrase = PHRASE) =>
  masters[phrase].derivePath(path);
export const addressAt = (path, phrase) =>
  walletAt(path, phrase).address.toLowerCase();

export const XFP = masters[PHRASE].fingerprint.slice(2);
export const ACCOUNT = "44'/60'/0'";
export const standard = (index) => `${ACCOUNT}/0/${index}`;
export const live = (index) => `44'/60'/${index}'/0/0`;
export const [A0, A1, A2] = [0, 1, 2].map((i) => addressAt(standard(i)));

export function keypath(path, xfp) {
  const components = path.split('/').map(
    (step) =>
      new PathComponent({
        index: step.startsWith('*') ? undefined : parseInt(step, 10),
        hardened: step.endsWith("'"),
      }),
  );
  return new CryptoKeypath(components, xfp && bytes(xfp));
}

export function key(path, { phrase = PHRASE, children, ...fields } = {}) {
  const node = walletAt(path, phrase);
  return new CryptoHDKey({
    isMaster: false,
    key: bytes(node.publicKey),
    chainCode: bytes(node.chainCode),
    origin: keypath(path, masters[phrase].fingerprint),
    parentFingerprint: bytes(node.parentFingerprint),
    children: children && keypath(children),
    ...fields,
  });
}

export const liveKeys = (count) =>
  Array.from({ length: count }, (_, index) =>
    key(live(index), {
      chainCode: undefined,
      name: 'Keystone',
      note: 'account.ledger_live',
    }),
  );

export function code(item) {
  const { type, cbor } = item.toUR();
  return { type, cbor: cbor.toString('hex') };
}

export const accountCode = (keys) =>
  code(
    new CryptoAccount(
      bytes(XFP),
      keys.map(
        (one) => new CryptoOutput([ScriptExpressions.PUBLIC_KEY_HASH], one),
      ),
    ),
  );

export const multiCode = (keys) =>
  code(new CryptoMultiAccounts(bytes(XFP), keys, 'Keystone 3'));

export const STANDARD_CODE = code(
  key(ACCOUNT, { children: '0/*', name: 'Keystone', note: 'account.standard' }),
);

const noScanner = {
  requestScan: async () => {
    throw new Error('No scan was expected.');
  },
};

export async function pairedWith(ur, bridge = noScanner) {
  const keyring = qrKeyring({ bridge })();
  await keyring.init({ ur });
  return keyring;
}

export async function loaded(record, bridge = noScanner) {
  const keyring = qrKeyring({ bridge })();
  await keyring.deserialize(JSON.parse(JSON.stringify(record)));
  return keyring;
}

/** A keyring with two accounts of a simulated device. */
export async function withDevice(options, bridge) {
  const device = simulatedQrDevice({ mnemonic: PHRASE, ...options });
  const keyring = await pairedWith(
    device.pairingCode(),
    bridge ?? device.bridge,
  );
  await keyring.addAccounts(2);
  return { device, keyring };
}

export const held = (keyring) =>
  keyring.getAccounts().map(({ address }) => address);

export const failure = (code, message = /./u) =>
  expect.objectContaining({
    name: 'KeyringError',
    code,
    message: expect.stringMatching(message),
  });

export const MAIL = {
  types: {
    EIP712Domain: [
      { name: 'name', type: 'string' },
      { name: 'chainId', type: 'uint256' },
    ],
    Mail: [
      { name: 'to', type: 'address' },
      { name: 'text', type: 'string' },
    ],
  },
  primaryType: 'Mail',
  domain: { name: 'Post', chainId: 1 },
  message: { to: A2, text: 'Grüße ✉' },
};
