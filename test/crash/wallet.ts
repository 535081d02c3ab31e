import {
  hdKeyring,
  KeyringController,
  passworderEncryptor,
  type VaultStore,
} from 'keyward';
import { fileStore } from 'keyward/vault/file';
import { mirroredStore } from 'keyward/vault/mirrored';

/** What a vault holds, as far as a child changes it. */
export type Contents = { password: string; accounts: number };

export type Job = {
  paths: string[];
  password: string;
  /** Makes this child's passwords its own. */
  name: string;
  /** Adds this many accounts and exits, rather than loop until killed. */
  additions?: number;
};

/** A line of a child's output. */
export type Report = {
  trying?: Contents;
  done?: Contents;
  added?: string;
  conflict?: true;
};

/** One path is a file store, and two are a mirror. */
export function storeAt(
  paths: string[],
  open: (path: string) => VaultStore = fileStore,
): VaultStore {
  return paths.map(open).reduce((a, b) => mirroredStore(a, b));
}

export function controllerOn(store: VaultStore) {
  return new KeyringController({
    keyringBuilders: [hdKeyring()],
    store,
    encryptor: passworderEncryptor({ iterations: 10 }),
  });
}
