import { KeyringError } from '@keyward/keyring-api';

/** Where the encrypted vault lives. */
export type VaultStore = {
  /** Resolves to `undefined` only when there is no vault. A failed read rejects. */
  read(): Promise<string | undefined>;
  /** Atomic and durable. Rejects with `vault-conflict` unless the store still holds `expected`. */
  write(vault: string, expected: string | undefined): Promise<void>;
};

export function vaultConflict(): KeyringError {
  return new KeyringError(
    'vault-conflict',
    'The stored vault was changed by someone else, so this change was not saved. Unlock again to load it, then retry.',
  );
}
