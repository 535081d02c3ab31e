export enum KeyringTypes {
  hd = 'HD Key Tree',
  lattice = 'Lattice Hardware',
  ledger = 'Ledger Hardware',
  money = 'Money Keyring',
  mpc = 'MPC Keyring',
  mpcMoney = 'MPC Money Keyring',
  oneKey = 'OneKey Hardware',
  qr = 'QR Hardware Wallet Device',
  simple = 'Simple Key Pair',
  snap = 'Snap Keyring',
  trezor = 'Trezor Hardware',
}

export enum AccountImportStrategy {
  json = 'json',
  privateKey = 'privateKey',
}

export enum SignTypedDataVersion {
  V1 = 'V1',
  V3 = 'V3',
  V4 = 'V4',
}

export function isCustodyKeyring(type: string): boolean {
  return /^Custody/u.test(type);
}
