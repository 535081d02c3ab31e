import type { Secp256k1 } from '@keyward/eth-signing';
import { addressOf } from '@keyward/eth-signing/internal';
import {
  HARDENED,
  invalidInput,
  Lifetime,
  pacer,
} from '@keyward/keyring-api/internal';
import { equalBytes } from '@noble/curves/utils.js';
import { bytesToHex, concatBytes, utf8ToBytes } from '@noble/hashes/utils.js';

import type { IndexedAddress } from './account-list.js';
import { KeyNode } from './bip32.js';
import type { Hashes } from './cryptographic-functions.js';
import { KNOWN_ANSWER } from './cryptographic-functions.js';
import { damagedRecord } from './damaged.js';
import { KeyCache } from './key-cache.js';
import type { PathLayout } from './path-layout.js';

/**
 * Everything that determines a keyring's keys. The phrase and passphrase are NFKD
 * text in UTF-8.
 */
export type KeySource = {
  readonly phrase: Uint8Array;
  readonly passphrase: Uint8Array;
  readonly layout: PathLayout;
};

export type CryptoProviders = { engine: Secp256k1; hashes: Hashes };

/** The seed, and the deepest node that the paths of all accounts have in common. */
type DerivationBase = { seed: Uint8Array; node: KeyNode };

/**
 * Holds every secret of one keyring. It derives nothing until a key or an address
 * is needed.
 */
export class WalletKeys {
  readonly source: KeySource;

  readonly #providers: CryptoProviders;

  readonly #lifetime = new Lifetime(
    'The wallet was locked while a key was being derived. Unlock it and try again.',
  );

  /** The bytes that `wipe` must zero, apart from the cached keys and the shared node. */
  readonly #secrets = new Set<Uint8Array>();

  /** Every key in this cache has been checked against its stored address. */
  readonly #keys = new KeyCache();

  #pendingBase: Promise<DerivationBase> | undefined;

  #base: DerivationBase | undefined;

  #isWitnessChecked = false;

  constructor(source: KeySource, providers: CryptoProviders) {
    this.source = source;
    this.#providers = providers;
    this.#secrets.add(source.phrase).add(source.passphrase);
  }

  /**
   * Resolves to a function that gives the address at an index. It first checks
   * that the phrase gives the address of `witness`, so that a damaged record
   * hands out no new addresses. A new keyring has no witness, so the app's hash
   * functions are tested instead.
   */
  async addresses(
    witness?: IndexedAddress,
  ): Promise<(index: number) => string> {
    const base = await this.#getBase(witness);
    if (!witness && !this.#providers.hashes.isTrusted) {
      await this.#testHashes();
    }
    return (index) =>
      this.#withAccountNode(base, index, (node) => addressOf(node.publicKey()));
  }

  /** Resolves to a copy of the seed, which the caller must zero. */
  async seed(witness: IndexedAddress): Promise<Uint8Array> {
    const { seed } = await this.#getBase(witness);
    this.#lifetime.check();
    return seed.slice();
  }

  /** Returns the cache's own bytes, which it may zero later, so use the key at once. */
  privateKey(entry: IndexedAddress): Uint8Array | Promise<Uint8Array> {
    const base = this.#base;
    return base
      ? this.#cachedKey(base, entry)
      : this.#getBase().then((derived) => this.#cachedKey(derived, entry));
  }

  isSameWallet(other: WalletKeys): boolean {
    return (
      this.source.layout.template === other.source.layout.template &&
      equalBytes(this.source.phrase, other.source.phrase) &&
      equalBytes(this.source.passphrase, other.source.passphrase)
    );
  }

  wipe(): void {
    this.#lifetime.end();
    for (const secret of this.#secrets) {
      secret.fill(0);
    }
    this.#base?.node.wipe();
    this.#keys.wipe();
  }

  async #getBase(witness?: IndexedAddress): Promise<DerivationBase> {
    this.#pendingBase ??= this.#deriveBase().catch((error: unknown) => {
      this.#pendingBase = undefined;
      throw error;
    });
    const base = await this.#pendingBase;
    if (witness && !this.#isWitnessChecked) {
      this.#withAccountNode(base, witness.index, (node) => {
        assertAddressMatches(node, witness);
      });
    }
    this.#isWitnessChecked ||= witness !== undefined;
    return base;
  }

  async #deriveBase(): Promise<DerivationBase> {
    const { phrase, passphrase, layout } = this.source;
    const { engine } = this.#providers;
    const pace = pacer();
    const { seed, master } = await this.#deriveSeedAndMaster(
      phrase,
      passphrase,
    );
    // A curve engine builds its tables on first use. Pausing here keeps that from
    // adding to the time for which hashing has blocked the event loop.
    await pace();
    this.#lifetime.check();
    const node = descend(new KeyNode(master, engine), layout.before);
    this.#base = { seed, node };
    return this.#base;
  }

  /**
   * Tests the app's hash functions. Faulty ones would give the same wrong
   * addresses every time, and no other wallet could recover those from the
   * phrase.
   */
  async #testHashes(): Promise<void> {
    const { master } = await this.#deriveSeedAndMaster(
      utf8ToBytes(KNOWN_ANSWER.phrase),
      utf8ToBytes(KNOWN_ANSWER.passphrase),
    );
    this.#lifetime.check();
    if (bytesToHex(master) !== KNOWN_ANSWER.master) {
      throw invalidInput(
        '`cryptographicFunctions` gave a wrong answer to a known test, so no account was made. Check that they use SHA-512 and take their arguments in order, as bytes; or leave them out.',
      );
    }
    this.#providers.hashes.isTrusted = true;
  }

  async #deriveSeedAndMaster(
    phrase: Uint8Array,
    passphrase: Uint8Array,
  ): Promise<{ seed: Uint8Array; master: Uint8Array }> {
    const { hashes } = this.#providers;
    const salt = concatBytes(utf8ToBytes('mnemonic'), passphrase);
    const seed = await this.#hash(phrase.slice(), salt, async (...inputs) =>
      hashes.pbkdf2Sha512(...inputs, 2048, 64),
    );
    const master = await this.#hash(
      utf8ToBytes('Bitcoin seed'),
      seed.slice(),
      hashes.hmacSha512,
    );
    return { seed, master };
  }

  /**
   * Runs a hash function and then zeroes its inputs. Pass copies, since the app's
   * function may change them.
   */
  async #hash(
    first: Uint8Array,
    second: Uint8Array,
    hash: (first: Uint8Array, second: Uint8Array) => Promise<Uint8Array>,
  ): Promise<Uint8Array> {
    this.#secrets.add(first).add(second);
    try {
      this.#lifetime.check();
      const output = await hash(first, second);
      this.#secrets.add(output);
      if (this.#lifetime.isOver) {
        this.wipe();
      }
      return output;
    } finally {
      for (const input of [first, second]) {
        this.#secrets.delete(input.fill(0));
      }
    }
  }

  #cachedKey(base: DerivationBase, entry: IndexedAddress): Uint8Array {
    const cached = this.#keys.get(entry.index);
    if (cached) {
      return cached;
    }
    const key = this.#withAccountNode(base, entry.index, (node) => {
      assertAddressMatches(node, entry);
      return node.privateKey();
    });
    this.#keys.set(entry.index, key);
    return key;
  }

  #withAccountNode<Result>(
    base: DerivationBase,
    index: number,
    use: (node: KeyNode) => Result,
  ): Result {
    this.#lifetime.check();
    const { isIndexHardened, after } = this.source.layout;
    const step = isIndexHardened ? index + HARDENED : index;
    const node = descend(base.node.child(step), after);
    try {
      return use(node);
    } finally {
      node.wipe();
    }
  }
}

/**
 * Derives the node that is `steps` below `start`, and wipes `start` and every
 * node between them.
 */
function descend(start: KeyNode, steps: readonly number[]): KeyNode {
  return steps.reduce((node, step) => {
    try {
      return node.child(step);
    } finally {
      node.wipe();
    }
  }, start);
}

function assertAddressMatches(
  node: KeyNode,
  { index, address }: IndexedAddress,
): void {
  if (addressOf(node.publicKey()) !== address) {
    throw damagedRecord(
      `its phrase, passphrase and path do not give the address stored for index ${index}`,
    );
  }
}
