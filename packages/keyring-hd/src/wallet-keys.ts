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

import type { Slot } from './account-list.js';
import { KeyNode } from './bip32.js';
import type { Hashes } from './cryptographic-functions.js';
import { KNOWN_ANSWER } from './cryptographic-functions.js';
import { damaged } from './damaged.js';
import { KeyCache } from './key-cache.js';
import type { PathLayout } from './path-layout.js';

/** All that decides a keyring's keys. The two secrets are UTF-8 in NFKD. */
export type Source = {
  readonly phrase: Uint8Array;
  readonly passphrase: Uint8Array;
  readonly layout: PathLayout;
};

export type Primitives = { engine: Secp256k1; hashes: Hashes };

/** The seed, and the last node that all accounts' paths share. */
type Trunk = { seed: Uint8Array; node: KeyNode };

/** Holds every secret of one keyring, and derives nothing until it is asked. */
export class WalletKeys {
  readonly source: Source;

  readonly #primitives: Primitives;

  readonly #lifetime = new Lifetime(
    'The wallet was locked while a key was being derived. Unlock it and try again.',
  );

  /** What `wipe` must zero, beside the cached keys. */
  readonly #secrets = new Set<Uint8Array>();

  /** Each has been checked against its stored address. */
  readonly #keys = new KeyCache();

  #opening: Promise<Trunk> | undefined;

  #trunk: Trunk | undefined;

  #isVerified = false;

  constructor(source: Source, primitives: Primitives) {
    this.source = source;
    this.#primitives = primitives;
    this.#secrets.add(source.phrase).add(source.passphrase);
  }

  /**
   * Resolves to a function from index to address, once the source has given the
   * address of `witness`: a damaged record must not hand out new addresses.
   */
  async addresses(witness?: Slot): Promise<(index: number) => string> {
    const trunk = await this.#open(witness);
    if (!witness && !this.#primitives.hashes.isTrusted) {
      await this.#testHashes();
    }
    return (index) =>
      this.#withNode(trunk, index, (node) => addressOf(node.publicKey()));
  }

  /** A copy, which is the caller's to wipe. */
  async seed(witness: Slot): Promise<Uint8Array> {
    const { seed } = await this.#open(witness);
    this.#lifetime.check();
    return seed.slice();
  }

  /** The cache keeps the key and wipes it, so use it at once. */
  privateKey(slot: Slot): Uint8Array | Promise<Uint8Array> {
    const trunk = this.#trunk;
    return trunk
      ? this.#cachedKey(trunk, slot)
      : this.#open().then((opened) => this.#cachedKey(opened, slot));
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
    this.#trunk?.node.wipe();
    this.#keys.wipe();
  }

  async #open(witness?: Slot): Promise<Trunk> {
    this.#opening ??= this.#grow().catch((error: unknown) => {
      this.#opening = undefined;
      throw error;
    });
    const trunk = await this.#opening;
    if (witness && !this.#isVerified) {
      this.#withNode(trunk, witness.index, (node) => {
        assertOwns(node, witness);
      });
    }
    this.#isVerified ||= witness !== undefined;
    return trunk;
  }

  async #grow(): Promise<Trunk> {
    const { phrase, passphrase, layout } = this.source;
    const { engine } = this.#primitives;
    const pace = pacer();
    const { seed, master } = await this.#stretch(phrase, passphrase);
    // An engine builds its tables on first use, which must not add to a long turn.
    await pace();
    this.#lifetime.check();
    const node = descend(new KeyNode(master, engine), layout.before);
    this.#trunk = { seed, node };
    return this.#trunk;
  }

  /** A wrong function agrees with itself, on addresses that the phrase gives nowhere else. */
  async #testHashes(): Promise<void> {
    const { master } = await this.#stretch(
      utf8ToBytes(KNOWN_ANSWER.phrase),
      utf8ToBytes(KNOWN_ANSWER.passphrase),
    );
    this.#lifetime.check();
    if (bytesToHex(master) !== KNOWN_ANSWER.master) {
      throw invalidInput(
        '`cryptographicFunctions` gave a wrong answer to a known test, so no account was made. Check that they use SHA-512 and take their arguments in order, as bytes; or leave them out.',
      );
    }
    this.#primitives.hashes.isTrusted = true;
  }

  async #stretch(
    phrase: Uint8Array,
    passphrase: Uint8Array,
  ): Promise<{ seed: Uint8Array; master: Uint8Array }> {
    const { hashes } = this.#primitives;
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

  /** The inputs are copies, as the app's function may do anything to them. */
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

  #cachedKey(trunk: Trunk, slot: Slot): Uint8Array {
    const cached = this.#keys.get(slot.index);
    if (cached) {
      return cached;
    }
    const key = this.#withNode(trunk, slot.index, (node) => {
      assertOwns(node, slot);
      return node.privateKey();
    });
    this.#keys.set(slot.index, key);
    return key;
  }

  #withNode<Result>(
    trunk: Trunk,
    index: number,
    use: (node: KeyNode) => Result,
  ): Result {
    this.#lifetime.check();
    const { isIndexHardened, after } = this.source.layout;
    const step = isIndexHardened ? index + HARDENED : index;
    const node = descend(trunk.node.child(step), after);
    try {
      return use(node);
    } finally {
      node.wipe();
    }
  }
}

/** Wipes each node that it leaves, `start` included. */
function descend(start: KeyNode, steps: readonly number[]): KeyNode {
  return steps.reduce((node, step) => {
    try {
      return node.child(step);
    } finally {
      node.wipe();
    }
  }, start);
}

function assertOwns(node: KeyNode, { index, address }: Slot): void {
  if (addressOf(node.publicKey()) !== address) {
    throw damaged(
      `its phrase, passphrase and path do not give the address stored for index ${index}`,
    );
  }
}
