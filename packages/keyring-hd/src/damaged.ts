import { KeyringError } from '@keyward/keyring-api';

export function damagedRecord(
  fault: string,
  remedy = 'Restore it from a backup of the vault, or import its recovery phrase again.',
): KeyringError {
  return new KeyringError(
    'vault-damaged',
    `This HD keyring cannot be used: ${fault}. ${remedy}`,
  );
}
