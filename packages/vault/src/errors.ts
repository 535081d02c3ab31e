import { KeyringError } from '@keyward/keyring-api';

export function vaultDamaged(
  cause: string,
  remedy = 'Keep a copy of it, and restore from a backup or the recovery phrase.',
): KeyringError {
  return new KeyringError(
    'vault-damaged',
    `The vault is damaged or unreadable: ${cause}. ${remedy}`,
  );
}

export function vaultTooOld(format: string): KeyringError {
  return vaultDamaged(
    `it is in ${format}, which Keyward does not open`,
    'Keep a copy of it, and restore from the recovery phrase.',
  );
}
