import { RLP } from '@ethereumjs/rlp';
import { parseRequest } from '@keyward/eth-signing/internal';
import type { Authorization, TypedData } from '@keyward/eth-signing/internal';
import {
  invalidInput,
  isBytes,
  isEthereumAddress,
  isList,
  readOptions,
} from '@keyward/keyring-api/internal';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { concatBytes, hexToBytes, utf8ToBytes } from '@noble/hashes/utils.js';

import { ByteReader, Status, StatusError, toBigInt } from './ledger-wire.js';
import { Outcome } from './simulated-device.js';
import type { SimulatedDevice } from './simulated-device.js';
import type { PublicNode } from './simulated-wallet.js';

export const ETHEREUM = 'Ethereum';

export const DASHBOARD = 'BOLOS';

const NO_ADDRESS = `0x${'0'.repeat(40)}`;

export type LedgerSettings = {
  /** The app that is open: `Ethereum` at first, `BOLOS` for the dashboard, or any other name. */
  app: string;
  /** Whether the Ethereum app can be opened. True at first. */
  isAppInstalled: boolean;
  /** Needed for contract data and typed data. True at first. */
  blindSigning: boolean;
  /** The EIP-7702 delegates allowed besides the zero address; `any` at first. `off` allows not even that. */
  delegates: 'any' | 'off' | readonly string[];
};

/** `v` is one byte, as the device gives it. `r` and `s` are 64 hex digits. */
export type AppSignature = { v: number; r: string; s: string };

export class Unplugged extends Error {}

/** What a Ledger and its Ethereum app do with a whole request. A refusal is a `StatusError`. */
export class LedgerApp {
  readonly #device: SimulatedDevice;

  readonly #failures: number[] = [];

  #settings: LedgerSettings = {
    app: ETHEREUM,
    isAppInstalled: true,
    blindSigning: true,
    delegates: 'any',
  };

  constructor(device: SimulatedDevice) {
    this.#device = device;
  }

  get settings(): Readonly<LedgerSettings> {
    return this.#settings;
  }

  configure(changes: unknown): void {
    const old = this.#settings;
    const {
      app = old.app,
      isAppInstalled = old.isAppInstalled,
      blindSigning = old.blindSigning,
      delegates = old.delegates,
    } = readOptions(
      changes,
      ['app', 'isAppInstalled', 'blindSigning', 'delegates'],
      '`configure`',
    );
    if (typeof app !== 'string' || !/^[ -~]{1,32}$/u.test(app)) {
      throw invalidInput("`app` must be an app's name, such as 'Bitcoin'.");
    }
    if (
      typeof isAppInstalled !== 'boolean' ||
      typeof blindSigning !== 'boolean'
    ) {
      throw invalidInput(
        '`isAppInstalled` and `blindSigning` must be true or false.',
      );
    }
    this.#settings = {
      app,
      isAppInstalled,
      blindSigning,
      delegates: readDelegates(delegates),
    };
  }

  failWith(status: unknown): void {
    if (
      typeof status !== 'number' ||
      !/^[1-9a-f][0-9a-f]{3}$/u.test(status.toString(16)) ||
      status === Status.Ok
    ) {
      throw invalidInput('`status` must be a status word, such as 0x6a84.');
    }
    this.#failures.push(status);
  }

  async openApp(name: string): Promise<void> {
    if (name !== ETHEREUM || !this.#settings.isAppInstalled) {
      throw new StatusError(Status.NoSuchApp);
    }
    if (!(await this.#receive('openApp', undefined, true))) {
      throw new StatusError(Status.RefusedOnDashboard);
    }
    this.configure({ app: name });
  }

  async getPublicKey(path: string, display: boolean): Promise<PublicNode> {
    await this.#ask('getPublicKey', path, display);
    return this.#device.wallet.nodeAt(path);
  }

  async signTransaction(
    path: string,
    bytes: Uint8Array,
  ): Promise<AppSignature> {
    const { type, data, chainId } = readTransaction(bytes);
    await this.#ask('signTransaction', path, true, () =>
      data.length > 0 ? this.#blindSigningRefusal() : undefined,
    );
    // The app keeps only the first four bytes of the chain id, and one of `v`.
    const legacyOffset = chainId
      ? Number(toBigInt(chainId.slice(0, 4))) * 2 + 35
      : 27;
    return this.#sign(path, keccak_256(bytes), type === 0 ? legacyOffset : 0);
  }

  async signMessage(path: string, message: Uint8Array): Promise<AppSignature> {
    await this.#ask('signMessage', path, true);
    const prefix = `\x19Ethereum Signed Message:\n${message.length}`;
    const digest = keccak_256(concatBytes(utf8ToBytes(prefix), message));
    return this.#sign(path, digest, 27);
  }

  async signTypedData(
    path: string,
    typedData: TypedData,
    isClearSigned = false,
  ): Promise<AppSignature> {
    const request = parseRequest(
      { method: 'eth_signTypedData_v4', params: [NO_ADDRESS, typedData] },
      NO_ADDRESS,
    );
    if (!('digest' in request)) {
      throw new StatusError(Status.BadData);
    }
    await this.#ask('signTypedData', path, true, () =>
      isClearSigned ? undefined : this.#blindSigningRefusal(),
    );
    return this.#sign(path, request.digest, 27);
  }

  /** `hashes` is the domain's hash, then the message's. */
  async signHashes(path: string, hashes: Uint8Array): Promise<AppSignature> {
    await this.#ask('signTypedDataHashes', path, true, () =>
      this.#blindSigningRefusal(),
    );
    const digest = keccak_256(concatBytes(Uint8Array.of(0x19, 1), hashes));
    return this.#sign(path, digest, 27);
  }

  async signAuthorization(
    path: string,
    { chainId, address, nonce }: Authorization,
  ): Promise<AppSignature> {
    await this.#ask('signAuthorization', path, true, () => {
      const { delegates } = this.#settings;
      const isAllowed =
        typeof delegates === 'string'
          ? delegates === 'any'
          : [NO_ADDRESS, ...delegates].includes(address.toLowerCase());
      return isAllowed ? undefined : Status.NotAllowed;
    });
    const fields = RLP.encode([chainId, hexToBytes(address.slice(2)), nonce]);
    return this.#sign(
      path,
      keccak_256(concatBytes(Uint8Array.of(5), fields)),
      0,
    );
  }

  #blindSigningRefusal(): number | undefined {
    return this.#settings.blindSigning ? undefined : Status.BadData;
  }

  /** What the app refuses by itself is never put to the user. */
  async #ask(
    method: string,
    path: string,
    needsApproval: boolean,
    check?: () => number | undefined,
  ): Promise<void> {
    const refusal =
      this.#settings.app === ETHEREUM ? check?.() : Status.UnknownClass;
    const isShown = needsApproval && refusal === undefined;
    const isApproved = await this.#receive(method, path, isShown);
    const status = isApproved
      ? (refusal ?? (isShown ? this.#failures.shift() : undefined))
      : Status.Refused;
    if (status !== undefined) {
      throw new StatusError(status);
    }
  }

  async #receive(
    method: string,
    path: string | undefined,
    needsApproval: boolean,
  ): Promise<boolean> {
    const outcome = await this.#device.receive({ method, path, needsApproval });
    if (outcome === Outcome.Unplugged) {
      throw new Unplugged();
    }
    if (outcome === Outcome.Locked) {
      throw new StatusError(Status.Locked);
    }
    return outcome === Outcome.Approved;
  }

  #sign(path: string, digest: Uint8Array, offset: number): AppSignature {
    const { r, s, yParity } = this.#device.wallet.sign(path, digest);
    const hex = (value: bigint): string => value.toString(16).padStart(64, '0');
    return { v: (offset + yParity) % 256, r: hex(r), s: hex(s) };
  }
}

function readDelegates(value: unknown): LedgerSettings['delegates'] {
  if (value === 'any' || value === 'off') {
    return value;
  }
  if (!isList(value) || !value.every(isEthereumAddress)) {
    throw invalidInput(
      "`delegates` must be 'any', 'off' or a list of addresses.",
    );
  }
  return value.map((address) => address.toLowerCase());
}

/** `chainId` is a legacy transaction's, if it has one. */
function readTransaction(bytes: Uint8Array): {
  type: number;
  data: Uint8Array;
  chainId: Uint8Array | undefined;
} {
  const reader = new ByteReader(bytes);
  const { type } = reader.envelope();
  const dataAt = [5, 6, 7, undefined, 7][type];
  if (dataAt === undefined) {
    throw new StatusError(Status.UnknownTransactionType);
  }
  const items: unknown[] = [];
  for (let { rest } = reader; rest.length > 0;) {
    const decoded = RLP.decode(rest, true);
    items.push(decoded.data);
    rest = decoded.remainder;
  }
  const [data, chainId] = [items[dataAt], items[6]];
  if (!isBytes(data)) {
    throw new StatusError(Status.BadData);
  }
  return { type, data, chainId: isBytes(chainId) ? chainId : undefined };
}
