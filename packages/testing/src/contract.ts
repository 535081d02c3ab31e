import type { Keyring, KeyringBuilder } from '@keyward/keyring-api';
import { invalidInput } from '@keyward/keyring-api/internal';

import { LIFE_CHECKS } from './contract-life.js';
import { REQUEST_CHECKS } from './contract-requests.js';
import { ensure } from './contract-subject.js';
import type { Subject } from './contract-subject.js';

export type ContractSetup<Built extends Keyring = Keyring> = {
  builder: KeyringBuilder<Built>;
  /** For `init`. */
  options?: unknown;
  /** Gives the keyring at least one account, if `init` does not. */
  prepare?: (keyring: Built) => unknown;
};

export type ContractCheck = {
  name: string;
  /** Rejects with what the keyring did wrong. */
  run: () => Promise<void>;
};

/**
 * What the controller relies on in every keyring, as checks for any test runner.
 * `setUp` is called for each check, so that each gets a device of its own.
 *
 * @example
 * for (const { name, run } of keyringContract(() => ({ builder: hdKeyring() }))) {
 *   it(name, run);
 * }
 */
export function keyringContract<Built extends Keyring>(
  setUp: () => ContractSetup<Built> | Promise<ContractSetup<Built>>,
): ContractCheck[] {
  if (typeof setUp !== 'function') {
    throw invalidInput(
      '`setUp` must be a function that gives { builder, options, prepare }.',
    );
  }
  return Object.entries({ ...LIFE_CHECKS, ...REQUEST_CHECKS }).map(
    ([name, check]) => ({
      name,
      run: async () => runCheck(check, await setUp()),
    }),
  );
}

async function runCheck<Built extends Keyring>(
  check: (subject: Subject) => void | Promise<void>,
  { builder, options, prepare }: ContractSetup<Built>,
): Promise<void> {
  const keyring = builder();
  const built: Keyring[] = [keyring];
  const build = (): Keyring => {
    const other = builder();
    built.push(other);
    return other;
  };
  try {
    await keyring.init(options);
    await prepare?.(keyring);
    const [account] = keyring.getAccounts();
    ensure(account, 'The keyring has no account. Add one in `prepare`.');
    await check({ keyring, account, type: builder.type, build });
  } finally {
    await Promise.allSettled(built.map(async (each) => each.destroy()));
  }
}
