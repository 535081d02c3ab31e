import { KeyringError } from '@keyward/keyring-api';
import { withoutCause, withoutTraces } from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import { iterationsOf } from './encryptor.js';
import type { Encryptor } from './encryptor.js';
import { formatEnvelope, parseEnvelope } from './envelope.js';

/** How a key comes from its password, as the envelope states it. */
type Derivation = { salt: unknown; keyMetadata: unknown };

/** An encryption key, and what every vault written under it must say about it. */
export class VaultKey {
  readonly #encryptor: Encryptor;

  readonly #key: unknown;

  readonly #exported: string;

  readonly #derivation: Derivation;

  private constructor(
    encryptor: Encryptor,
    key: unknown,
    exported: string,
    { salt, keyMetadata }: Partial<Derivation>,
  ) {
    this.#encryptor = encryptor;
    this.#key = key;
    this.#exported = exported;
    this.#derivation = { salt, keyMetadata };
  }

  /** The key behind `exported`, for the envelope whose fields are given. */
  static async import(
    encryptor: Encryptor,
    exported: string,
    fields: Partial<Derivation>,
  ): Promise<VaultKey> {
    const key = await withoutTraces(async () => encryptor.importKey(exported));
    return new VaultKey(encryptor, key, exported, fields);
  }

  /** A key under a fresh salt, at the encryptor's cost or at `floor`'s if that is higher. */
  static async derive(
    encryptor: Encryptor,
    password: string,
    floor?: unknown,
  ): Promise<VaultKey> {
    return encrypting(async () => {
      const key = await VaultKey.#atPreferredCost(encryptor, password);
      return (iterationsOf(floor) ?? 0) > key.#cost
        ? VaultKey.#at(encryptor, password, floor)
        : key;
    });
  }

  static async #atPreferredCost(
    encryptor: Encryptor,
    password: string,
  ): Promise<VaultKey> {
    const key = await VaultKey.#at(encryptor, password);
    const encryptWithDetail = encryptor.encryptWithDetail?.bind(encryptor);
    if (
      !encryptWithDetail ||
      encryptor.isVaultUpdated?.(await key.seal([], 1)) !== false
    ) {
      return key;
    }
    // browser-passworder, used bare, derives at 10,000 iterations unless it is
    // asked this way.
    const sample = await withoutTraces(async () =>
      encryptWithDetail(password, []),
    );
    const other = await VaultKey.import(
      encryptor,
      sample.exportedKeyString,
      parseEnvelope(sample.vault).fields,
    );
    return other.#cost > key.#cost ? other : key;
  }

  static async #at(
    encryptor: Encryptor,
    password: string,
    keyMetadata?: unknown,
  ): Promise<VaultKey> {
    const salt = encryptor.generateSalt();
    const key = await withoutTraces(async () =>
      encryptor.keyFromPassword(password, salt, true, keyMetadata),
    );
    const exported = await withoutTraces(async () => encryptor.exportKey(key));
    // Only the encryptor knows which cost it chose, and it says so when it encrypts.
    const sample = await encryptor.encryptWithKey(key, []);
    return new VaultKey(encryptor, key, exported, { ...sample, salt });
  }

  get #cost(): number {
    return iterationsOf(this.#derivation.keyMetadata) ?? 0;
  }

  /** A key for `password` that is no weaker than this one. */
  async renew(password: string): Promise<VaultKey> {
    const { keyMetadata } = this.#derivation;
    return VaultKey.derive(this.#encryptor, password, keyMetadata);
  }

  /** As `renew`, unless this key is stronger than the encryptor's: MetaMask's calls that outdated too. */
  async strengthen(password: string): Promise<VaultKey> {
    const key = await VaultKey.derive(this.#encryptor, password);
    if (key.#cost >= this.#cost) {
      return key;
    }
    // No count means another algorithm, which the encryptor may be moving to.
    return key.#cost > 0 ? this : this.renew(password);
  }

  export(): string {
    return this.#exported;
  }

  async decrypt(fields: object): Promise<unknown> {
    return withoutTraces(async () =>
      this.#encryptor.decryptWithKey(this.#key, fields),
    );
  }

  /** Encrypts records into a format 1 vault. */
  async seal(records: Json[], revision: number): Promise<string> {
    const fields = await encrypting(async () => {
      try {
        return await withoutTraces(async () =>
          this.#encryptor.encryptWithKey(this.#key, records),
        );
      } catch (error) {
        assertWritable(records);
        throw error;
      }
    });
    // The derivation is ours to state. An exported key may not carry its cost,
    // and a vault that misstates the cost can never be opened by password again.
    return formatEnvelope({
      fields: { ...fields, ...this.#derivation },
      revision,
    });
  }
}

/** Tells a record that JSON cannot write from an encryptor that is broken. */
function assertWritable(records: Json[]): void {
  try {
    JSON.stringify(records);
  } catch {
    throw new KeyringError(
      'limit-exceeded',
      'A record in the vault is too large or too deeply nested to be saved. Back up what it holds, and remove its keyring.',
    );
  }
}

async function encrypting<Result>(
  work: () => Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw withoutCause(
      error,
      'store-failed',
      'The encryptor failed, so nothing was saved. Check that it works on this platform, then try again.',
    );
  }
}
