import { RLP } from '@ethereumjs/rlp';
import { RpcError, TransportError } from '@keyward/data-services';
import { isAlreadyKnown } from '@keyward/data-services/internal';
import { isRecord, readString } from '@keyward/keyring-api/internal';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { bytesToHex, concatBytes, hexToBytes } from '@noble/hashes/utils.js';

import { Code, mayBeSent } from '../errors.js';
import type { Call, Parts } from '../parts.js';
import { nodeOf } from './node.js';
import type { ChainNode } from './node.js';
import type { TransactionRecord } from './record.js';
import type { Tracker } from './tracker.js';

export type Signed = { record: TransactionRecord; raw: string };

/** Neither a lock nor a cancellation stops this: the dapp must learn what was sent. */
export async function broadcast(
  parts: Parts,
  tracker: Tracker,
  call: Call,
  { record, raw }: Signed,
): Promise<string> {
  const uncertain = {
    ...record,
    status: 'uncertain',
    hash: hashOf(raw),
  } as const;
  call.willSend(uncertain.hash);
  const forget = tracker.remember(uncertain);
  let hash: string;
  try {
    hash = await send(nodeOf(parts, record.chainId), raw, uncertain.hash);
  } catch (error) {
    if (error instanceof TransportError && error.mayHaveArrived) {
      tracker.watch(uncertain);
      throw mayBeSent(
        Code.ChainDisconnected,
        'The node did not answer',
        uncertain.hash,
      );
    }
    tracker.report({ ...record, status: 'failed' });
    throw error;
  } finally {
    forget();
  }
  tracker.watch({ ...record, status: 'submitted', hash }, raw);
  return hash;
}

async function send(
  node: ChainNode,
  raw: string,
  hash: string,
): Promise<string> {
  try {
    return readString(await node.call('eth_sendRawTransaction', raw), 'hash');
  } catch (error) {
    // A gateway may have passed it on twice, and given the refusal of the repeat.
    const isHeld =
      isAlreadyKnown(error) ||
      (error instanceof RpcError &&
        isRecord(
          await node.call('eth_getTransactionByHash', hash).catch(() => null),
        ));
    if (isHeld) {
      return hash;
    }
    throw error;
  }
}

/** A blob transaction travels in a list with its blobs, which its hash leaves out. */
function hashOf(raw: string): string {
  const bytes = hexToBytes(raw.slice(2));
  const [inner] = bytes[0] === 3 ? RLP.decode(bytes.subarray(1)) : [];
  const signed = Array.isArray(inner)
    ? concatBytes(Uint8Array.of(3), RLP.encode(inner))
    : bytes;
  return `0x${bytesToHex(keccak_256(signed))}`;
}
