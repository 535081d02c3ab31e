import { HDNodeWallet, Mnemonic } from 'ethers';

import { ledgerKeyring } from '@keyward/keyring-ledger';

export const PHRASE = `${'test '.repeat(11)}junk`;
export const OTHER_PHRASE = `${'abandon '.repeat(11)}about`;

const roots = new Map();

/** The account as ethers derives it. */
export function walletAt(path, phrase = PHRASE) {
  if (!roots.has(phrase)) {
    roots.set(
      phrase,
      HDNodeWallet.fromMnemonic(Mnemonic.fromPhrase(phrase), 'm'),
    );
  }
  return roots.get(phrase).derivePath(path);
}

export const addressAt = (path, phrase) =>
  walletAt(path, phrase).address.toLowerCase();

export const FIRST = walletAt("m/44'/60'/0'/0/0");
export const A0 = FIRST.address.toLowerCase();
export const TO = '0x000000000000000000000000000000000000dead';

export const TRANSFER = {
  chainId: 1,
  nonce: 0,
  gas: 21_000,
  gasPrice: 9,
  to: TO,
};

export const MAIL = {
  types: {
    Person: [
      { name: 'name', type: 'string' },
      { name: 'wallets', type: 'address[]' },
    ],
    Mail: [
      { name: 'from', type: 'Person' },
      { name: 'to', type: 'Person[]' },
      { name: 'contents', type: 'string' },
    ],
  },
  primaryType: 'Mail',
  domain: { name: 'Mail', chainId: 1, verifyingContract: TO },
  message: {
    from: { name: 'Zoë', wallets: [TO, A0] },
    to: [{ name: '', wallets: [] }],
    contents: 'Hello',
  },
};

/** Typed data with one field. */
export function typedValue(type, value, name = 'value') {
  return {
    types: { Box: [{ name, type }] },
    primaryType: 'Box',
    domain: { name: 'Box' },
    message: { [name]: value },
  };
}

export async function signedByEthers({ domain, types, message }) {
  return FIRST.signTypedData(domain, types, message);
}

/** A keyring that holds `A0`. */
export async function keyringOn(bridge, options) {
  const keyring = ledgerKeyring({ bridge })();
  await keyring.init(options);
  await keyring.addAccounts(1);
  return keyring;
}

/** Starts `request`, and resolves once the device shows it and waits for its user. */
export async function untilShown(device, request) {
  let arrived = device.stall();
  const result = request();
  result.catch(() => undefined);
  await arrived;
  while (!device.requests.at(-1).needsApproval) {
    device.release();
    arrived = device.stall();
    await arrived;
  }
  return { result };
}
