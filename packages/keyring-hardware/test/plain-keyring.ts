import { HDNodeWallet } from 'ethers';

import {
  HardwareKeyring,
  newState,
  readState,
  writeOwnFields,
} from '../src/internal.js';

export const M = `${'test '.repeat(11)}junk`;
export const OTHER = `${'abandon '.repeat(11)}about`;

const roots = new Map();

export function signerAt(path, mnemonic = M) {
  if (!roots.has(mnemonic)) {
    roots.set(mnemonic, HDNodeWallet.fromPhrase(mnemonic, '', 'm'));
  }
  return roots.get(mnemonic).derivePath(path);
}

export const addressAt = (index, mnemonic = M) =>
  signerAt(`m/${index}`, mnemonic).address.toLowerCase();

/** A device that gives one address a call. `before` may stall, fail or swap it. */
function plainBridge() {
  const bridge = {
    mnemonic: M,
    calls: [],
    before: () => undefined,
    async call(path, digest?) {
      bridge.calls.push(digest ? `sign ${path}` : path);
      const failure = await bridge.before(path);
      const { address, signingKey } = signerAt(path, bridge.mnemonic);
      const { r, s } = digest ? signingKey.sign(digest) : {};
      return failure ?? { address: address.toLowerCase(), r, s };
    },
  };
  return bridge;
}

/** The least that a make can be. Its accounts are `m/i`, for `i` below `size`. */
class PlainKeyring extends HardwareKeyring {
  type = 'Plain';

  #bridge;

  constructor(bridge) {
    super(bridge, ['personal_sign']);
    this.#bridge = bridge;
  }

  serialize() {
    const state = this.current();
    const entries = [...state.accounts].map(([key, { path }]) => [key, path]);
    return {
      accounts: [...state.accounts.keys()],
      paths: Object.fromEntries(entries),
      ...writeOwnFields(state),
    };
  }

  create({ size = 30 } = {}) {
    return newState({ size });
  }

  restore(data) {
    return readState(data, { size: 30 }, (key) => ({
      path: data.paths?.[key],
    }));
  }

  unpaired(setup) {
    return setup;
  }

  async connect(setup, turn) {
    const read = async (path) =>
      (await turn.ask(async () => this.#bridge.call(path))).address;
    return {
      id: await read("m/0'"),
      setup,
      pathAt: (index) => (index < setup.size ? `m/${index}` : undefined),
      addressAt: read,
    };
  }

  assertSignable() {
    // It signs whatever its methods let through.
  }

  async signOnDevice({ digest }, { path }, turn) {
    return turn.ask(async () => this.#bridge.call(path, digest));
  }
}

export async function setUp({
  bridge = plainBridge(),
  record,
  size,
  indexes,
} = {}) {
  const keyring = new PlainKeyring(bridge);
  await (record ? keyring.deserialize(record) : keyring.init({ size }));
  await (indexes && keyring.addAccountsAt(indexes));
  bridge.calls.length = 0;
  return { bridge, keyring };
}

/** Holds the bridge's next call, and resolves to what lets it go once it arrives. */
export async function stall(bridge) {
  return new Promise((arrived) => {
    bridge.before = async () => {
      bridge.before = () => undefined;
      return new Promise(arrived);
    };
  });
}

export const codeOf = async (work) =>
  work.then(
    () => 'resolved',
    (error) => error.code,
  );
