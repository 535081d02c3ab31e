import { delegationNonces } from './delegation-nonces.js';
import type { SentRecord } from './record.js';

/** A broadcast transaction, and what polling has found of it. */
export type Watched = {
  record: SentRecord;
  /** Kept in memory only. */
  raw?: string;
  /** Those that it uses besides its own. */
  laterNonces: bigint[];
  ended: Promise<void>;
  end: () => void;
  isBeingChecked: boolean;
  overtaken: number;
  missing: number;
};

export function toWatched(record: SentRecord, raw?: string): Watched {
  const laterNonces = delegationNonces(record);
  let end = (): void => undefined;
  const ended = new Promise<void>((resolve) => {
    end = resolve;
  });
  return {
    record,
    raw,
    laterNonces,
    ended,
    end,
    isBeingChecked: false,
    overtaken: 0,
    missing: 0,
  };
}

export function sentBy(
  list: Watched[],
  chainId: string,
  from: string,
): Watched[] {
  return list.filter(
    ({ record }) => record.chainId === chainId && record.from === from,
  );
}

export function withNonce(
  list: Watched[],
  chainId: string,
  from: string,
  nonce: bigint,
): Watched[] {
  return sentBy(list, chainId, from).filter(
    ({ record }) => BigInt(record.nonce) === nonce,
  );
}
