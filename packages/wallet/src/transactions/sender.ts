import { toHex } from '@keyward/data-services/internal';
import { toRpcForm } from '@keyward/eth-signing/internal';
import {
  isKeyringError,
  Queue,
  readString,
} from '@keyward/keyring-api/internal';
import { bytesToHex, randomBytes } from '@noble/hashes/utils.js';

import { Code, ProviderError } from '../errors.js';
import { normalForm } from '../methods/normal-form.js';
import { firstParam } from '../methods/params.js';
import { checkSigner, confirm, readSigner, sign } from '../methods/signing.js';
import type { Call, Parts } from '../parts.js';
import { nonceAlerts, pluginAlerts } from './alerts.js';
import { broadcast } from './broadcast.js';
import type { Signed } from './broadcast.js';
import { fill, readDraft, SIGN_TRANSACTION } from './draft.js';
import type { Draft } from './draft.js';
import type { TransactionRecord } from './record.js';
import type { Tracker } from './tracker.js';

const MAX_ROUNDS = 3;

/**
 * Takes an account's transactions on a chain one at a time, from filling in to
 * broadcast. So the nonce shown is the nonce signed, and a refusal leaves no gap.
 */
export class Sender {
  readonly #parts: Parts;

  readonly #tracker: Tracker;

  readonly #queues = new Map<string, Queue>();

  constructor(parts: Parts, tracker: Tracker) {
    this.#parts = parts;
    this.#tracker = tracker;
  }

  async send(call: Call): Promise<string> {
    return this.#run(call, async (signed) =>
      broadcast(this.#parts, this.#tracker, call, signed),
    );
  }

  async sign(call: Call): Promise<string> {
    return this.#run(call, async ({ record, raw }) => {
      this.#tracker.report({ ...record, status: 'signed' });
      return raw;
    });
  }

  async #run(
    call: Call,
    finish: (signed: Signed) => Promise<string>,
  ): Promise<string> {
    const parts = this.#parts;
    const given = firstParam(call);
    const account = readSigner(parts, call, given.from, 'from');
    const draft = readDraft(call, given, account);
    await call.needUser();
    const key = `${call.chain.chainId} ${account}`;
    const queue = this.#queues.get(key) ?? new Queue();
    this.#queues.set(key, queue);
    return queue.run(
      async () => {
        for (let round = 0; round < MAX_ROUNDS; round += 1) {
          const signed = await this.#confirmAndSign(call, draft);
          if (signed) {
            return finish(signed);
          }
        }
        throw new ProviderError(
          Code.Unavailable,
          "The account's nonce keeps changing, as something else is sending from it. Try again later.",
        );
      },
      parts.lifetime,
      call.signal,
    );
  }

  /** Undefined if the nonce moved while it was shown, so that the user must be asked again. */
  async #confirmAndSign(call: Call, draft: Draft): Promise<Signed | undefined> {
    const parts = this.#parts;
    const { origin, chain, signal } = call;
    const account = draft.parsed.address;
    checkSigner(parts, call, account, SIGN_TRANSACTION);
    const nextNonce = async (): Promise<bigint> =>
      this.#tracker.nextNonce(chain.chainId, account, signal);
    if (!draft.given.has('nonce')) {
      await this.#tracker.waitForDelegations(chain.chainId, account, signal);
    }
    const next = await nextNonce();
    const parsed = await fill(parts, call, draft, next);
    const signing = {
      ...normalForm(parsed),
      account,
      method: SIGN_TRANSACTION,
    };
    const { nonce } = parsed.transaction;
    const record: TransactionRecord = {
      id: bytesToHex(randomBytes(16)),
      origin,
      status: 'unapproved',
      chainId: chain.chainId,
      from: account,
      nonce: toHex(nonce),
      transaction: toRpcForm({ from: account, ...parsed.transaction }),
    };
    this.#tracker.report(record);
    try {
      await confirm(parts, call, signing, [
        ...nonceAlerts(nonce, next),
        ...(await pluginAlerts(parts, call, record)),
      ]);
      if (!draft.given.has('nonce') && (await nextNonce()) !== nonce) {
        this.#tracker.report({ ...record, status: 'failed' });
        return undefined;
      }
      const raw = readString(await sign(parts, call, signing), 'signature');
      return { record, raw };
    } catch (error) {
      const isRejected =
        isKeyringError(error) && error.code === 'user-rejected';
      this.#tracker.report({
        ...record,
        status: isRejected ? 'rejected' : 'failed',
      });
      throw error;
    }
  }
}
