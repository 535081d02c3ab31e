import { KeyringError } from '@keyward/keyring-api';

/** The origin of what the wallet's own screens ask for. No site or snap can have it. */
export const WALLET_ORIGIN = 'wallet';

const MAX_OPEN = 10;
const MAX_REFUSALS = 5;
const MEMORY_MS = 60_000;

/** Stops an origin that piles up prompts, or asks again each time that it is refused. */
export class FloodGuard {
  /** When each origin was refused, since it was last approved. */
  readonly #refusals = new Map<string, number[]>();

  check(origin: string, open: number): void {
    if (open >= MAX_OPEN) {
      throw new KeyringError(
        'limit-exceeded',
        `This origin has ${MAX_OPEN} confirmations open. Wait for the user to answer them.`,
      );
    }
    this.#forgetOld();
    if ((this.#refusals.get(origin)?.length ?? 0) >= MAX_REFUSALS) {
      throw new KeyringError(
        'limit-exceeded',
        `The user refused this origin ${MAX_REFUSALS} times in a minute. Wait a minute before asking again.`,
      );
    }
  }

  refused(origin: string): void {
    // The user raised these prompts, and must always be able to cancel a transaction.
    if (origin === WALLET_ORIGIN) {
      return;
    }
    const times = this.#refusals.get(origin) ?? [];
    this.#refusals.set(origin, [...times, Date.now()]);
  }

  approved(origin: string): void {
    this.#refusals.delete(origin);
  }

  #forgetOld(): void {
    const now = Date.now();
    for (const [origin, times] of this.#refusals) {
      // The clock may have been set back.
      const recent = times.filter((time) => Math.abs(now - time) < MEMORY_MS);
      if (recent.length > 0) {
        this.#refusals.set(origin, recent);
      } else {
        this.#refusals.delete(origin);
      }
    }
  }
}
