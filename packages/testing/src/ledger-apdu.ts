import type { Authorization } from '@keyward/eth-signing/internal';
import { KeyringError } from '@keyward/keyring-api';
import { invalidInput, isBytes } from '@keyward/keyring-api/internal';
import {
  bytesToHex,
  concatBytes,
  hexToBytes,
  utf8ToBytes,
} from '@noble/hashes/utils.js';

import { DASHBOARD, ETHEREUM, Unplugged } from './ledger-app.js';
import type { AppSignature, LedgerApp } from './ledger-app.js';
import { TypedDataStream } from './ledger-typed-data.js';
import {
  ByteReader,
  Status,
  StatusError,
  statusOf,
  toBigInt,
  toText,
} from './ledger-wire.js';
import type { SimulatedDevice } from './simulated-device.js';

const VERSION = [1, 19, 0];

/** By class and instruction. */
const Command = {
  AppAndVersion: 0xb001,
  CloseApp: 0xb0a7,
  OsVersion: 0xe001,
  OpenApp: 0xe0d8,
  PublicKey: 0xe002,
  SignTransaction: 0xe004,
  Configuration: 0xe006,
  SignMessage: 0xe008,
  ProvideToken: 0xe00a,
  SignTypedData: 0xe00c,
  DefineStruct: 0xe01a,
  FillStruct: 0xe01c,
  Filter: 0xe01e,
  Challenge: 0xe020,
  SignAuthorization: 0xe034,
} as const;

type Apdu = { command: number; p1: number; p2: number; data: Uint8Array };

/** An answer's data, if it has any. */
type Answer = Uint8Array | undefined;

/** The wire protocol of a Nano X and its Ethereum app. */
export class LedgerApdus {
  readonly #device: SimulatedDevice;

  readonly #app: LedgerApp;

  /** A request that comes in several commands. */
  #upload: { command: number; bytes: Uint8Array } | undefined;

  #typedData = new TypedDataStream();

  constructor(device: SimulatedDevice, app: LedgerApp) {
    this.#device = device;
    this.#app = app;
  }

  async exchange(apdu: Uint8Array): Promise<Uint8Array> {
    if (!isBytes(apdu)) {
      throw invalidInput('`apdu` must be a Uint8Array.');
    }
    let status: number = Status.Ok;
    const answer = await this.#answer(apdu).catch((error: unknown) => {
      if (error instanceof Unplugged) {
        throw new KeyringError(
          'device-unavailable',
          'The simulated Ledger is unplugged. Call `plugIn`.',
        );
      }
      status = statusOf(error);
    });
    const word = Uint8Array.of(status >> 8, status % 256);
    return answer ? concatBytes(answer, word) : word;
  }

  async #answer(bytes: Uint8Array): Promise<Answer> {
    if (!this.#device.isPluggedIn) {
      throw new Unplugged();
    }
    if (this.#device.isLocked) {
      throw new StatusError(Status.Locked);
    }
    const reader = new ByteReader(Uint8Array.from(bytes));
    const apdu = {
      command: reader.uint(2),
      p1: reader.uint(),
      p2: reader.uint(),
      data: reader.sized(),
    };
    const { app } = this.#app.settings;
    if (apdu.command === Command.AppAndVersion) {
      const flags = '\0';
      return concatBytes(
        Uint8Array.of(1),
        sized(app, VERSION.join('.'), flags),
      );
    }
    if (apdu.command === Command.CloseApp) {
      this.#app.configure({ app: DASHBOARD });
      return undefined;
    }
    if (app === DASHBOARD) {
      return this.#answerOnDashboard(apdu);
    }
    if (app !== ETHEREUM || apdu.command >> 8 !== 0xe0) {
      throw new StatusError(Status.UnknownClass);
    }
    return this.#answerInApp(apdu);
  }

  async #answerOnDashboard({ command, data }: Apdu): Promise<Answer> {
    if (command === Command.OsVersion) {
      // The model, the OS version, flags that say it is set up, and the MCU's version.
      return concatBytes(
        hexToBytes('33000004'),
        sized('2.4.2'),
        hexToBytes('04e6000000'),
        sized('2.30'),
      );
    }
    if (command !== Command.OpenApp) {
      throw new StatusError(Status.UnknownInstruction);
    }
    await this.#app.openApp(toText(data));
    return undefined;
  }

  async #answerInApp(apdu: Apdu): Promise<Answer> {
    const { command, p1, p2, data } = apdu;
    switch (command) {
      case Command.Configuration:
        return Uint8Array.of(
          Number(this.#app.settings.blindSigning),
          ...VERSION,
        );
      case Command.Challenge:
        return new Uint8Array(4);
      case Command.ProvideToken:
        return Uint8Array.of(0);
      case Command.PublicKey:
        return this.#publicKey(apdu);
      case Command.SignTransaction:
        return this.#signTransaction(this.#gather(apdu, p1 === 0));
      case Command.SignMessage:
        return this.#signMessage(this.#gather(apdu, p1 === 0));
      case Command.SignAuthorization:
        return this.#signAuthorization(this.#gather(apdu, p1 === 1));
      case Command.DefineStruct:
        if (this.#typedData.hasValues) {
          this.#typedData = new TypedDataStream();
        }
        this.#typedData.define(p2, data);
        return undefined;
      case Command.FillStruct:
        this.#typedData.fill(p2, data, p1 !== 0);
        return undefined;
      case Command.Filter:
        this.#typedData.isFiltered = true;
        return undefined;
      case Command.SignTypedData:
        return this.#signTypedData(new ByteReader(data), p2 === 0);
      default:
        throw new StatusError(Status.UnknownInstruction);
    }
  }

  async #publicKey({ p1, p2, data }: Apdu): Promise<Answer> {
    const path = new ByteReader(data).path();
    const node = await this.#app.getPublicKey(path, p1 === 1);
    return concatBytes(
      Uint8Array.of(node.uncompressedKey.length),
      node.uncompressedKey,
      sized(node.address.slice(2)),
      p2 === 1 ? node.chainCode : new Uint8Array(),
    );
  }

  async #signTransaction(reader: ByteReader): Promise<Answer> {
    const path = reader.path();
    const bytes = reader.rest;
    const { length } = reader.envelope();
    return this.#once(reader, length, async () =>
      this.#app.signTransaction(path, bytes),
    );
  }

  async #signMessage(reader: ByteReader): Promise<Answer> {
    const path = reader.path();
    return this.#once(reader, reader.uint(4), async () =>
      this.#app.signMessage(path, reader.rest),
    );
  }

  async #signAuthorization(reader: ByteReader): Promise<Answer> {
    const path = reader.path();
    return this.#once(reader, reader.uint(2), async () =>
      this.#app.signAuthorization(path, readAuthorization(reader)),
    );
  }

  async #signTypedData(reader: ByteReader, isHashed: boolean): Promise<Answer> {
    const stream = this.#typedData;
    this.#typedData = new TypedDataStream();
    const path = reader.path();
    return encode(
      await (isHashed
        ? this.#app.signHashes(path, reader.bytes(64))
        : this.#app.signTypedData(path, stream.finish(), stream.isFiltered)),
    );
  }

  #gather({ command, data }: Apdu, isFirst: boolean): ByteReader {
    const earlier = this.#upload?.command === command && this.#upload.bytes;
    const before = isFirst ? new Uint8Array() : earlier;
    if (!before) {
      throw new StatusError(Status.NotAllowed);
    }
    this.#upload = { command, bytes: concatBytes(before, data) };
    return new ByteReader(this.#upload.bytes);
  }

  /** Signs once `length` more bytes have come. */
  async #once(
    reader: ByteReader,
    length: number,
    sign: () => Promise<AppSignature>,
  ): Promise<Answer> {
    if (reader.rest.length < length) {
      return undefined;
    }
    this.#upload = undefined;
    if (reader.rest.length > length) {
      throw new StatusError(Status.BadData);
    }
    return encode(await sign());
  }
}

/** Tag, length and value, for a version, the delegate, the chain and the nonce. */
function readAuthorization(reader: ByteReader): Authorization {
  const fields: Uint8Array[] = [];
  while (reader.rest.length > 0) {
    fields[reader.uint()] = reader.sized();
  }
  const [, delegate, chainId, nonce] = fields;
  if (delegate?.length !== 20 || !chainId || !nonce) {
    throw new StatusError(Status.BadData);
  }
  return {
    address: `0x${bytesToHex(delegate)}`,
    chainId: toBigInt(chainId),
    nonce: toBigInt(nonce),
  };
}

function encode({ v, r, s }: AppSignature): Uint8Array {
  return concatBytes(Uint8Array.of(v), hexToBytes(r + s));
}

/** Each ASCII text after its length. */
function sized(...texts: string[]): Uint8Array {
  return concatBytes(
    ...texts.flatMap((text) => [Uint8Array.of(text.length), utf8ToBytes(text)]),
  );
}
