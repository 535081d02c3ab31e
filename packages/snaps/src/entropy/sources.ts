import { KeyringType } from '@keyward/keyring-api';
import type { Keyring } from '@keyward/keyring-api';
import type { KeyringController } from '@keyward/keyring-controller';
import { equalBytes } from '@noble/curves/utils.js';

import { invalidParams, quote, unavailable } from '../errors.js';
import { layoutsIn } from './layouts.js';
import { endangers, reservedPath } from './path.js';

export type Keyrings = Pick<KeyringController, 'state' | 'getKeyring'>;

export type Phrase = Keyring & {
  readonly pathTemplate: string;
  exportMnemonic(): Promise<string>;
  exportSeed(): Promise<Uint8Array>;
};

type EntropySource = {
  id: string;
  name: string;
  type: 'mnemonic';
  primary: boolean;
};

export function listSources(keyrings: Keyrings): EntropySource[] {
  // Skipping a phrase could make another one primary, and give snaps other keys.
  if (keyrings.state.unavailableKeyrings.some(isHd)) {
    throw unavailable(
      'A recovery phrase in this wallet did not load, so snaps get no keys. Mend or remove that keyring.',
    );
  }
  return keyrings.state.keyrings.filter(isHd).map(({ metadata }, at) => ({
    id: metadata.id,
    name: metadata.name,
    type: 'mnemonic',
    primary: at === 0,
  }));
}

export function findSource(keyrings: Keyrings, source?: string): Phrase {
  const found = listSources(keyrings).find(({ id, primary }) =>
    source === undefined ? primary : id === source,
  );
  const keyring = found && keyrings.getKeyring({ id: found.id });
  if (!keyring || !isPhrase(keyring)) {
    throw source === undefined
      ? unavailable('This wallet has no recovery phrase. Add one first.')
      : invalidParams(`Entropy source with ID ${quote(source)} not found.`);
  }
  return keyring;
}

/** Refuses a secp256k1 path under `seed` that could give away an account of any keyring. */
export async function assertClearOfAccounts(
  keyrings: Keyrings,
  seed: Uint8Array,
  steps: number[],
): Promise<void> {
  const derived = keyrings.state.keyrings.filter(
    ({ type }) => type !== KeyringType.Simple,
  );
  for (const { metadata } of derived) {
    const keyring = keyrings.getKeyring({ id: metadata.id });
    const paths = isPhrase(keyring)
      ? keyring.pathTemplate
      : keyring.serialize();
    // A device does not say which phrase it holds, so it may be this one.
    if (
      layoutsIn(paths).some((layout) => endangers(steps, layout)) &&
      (!isPhrase(keyring) || (await hasSeed(keyring, seed)))
    ) {
      throw reservedPath(steps);
    }
  }
}

async function hasSeed(keyring: Phrase, seed: Uint8Array): Promise<boolean> {
  const other = await keyring.exportSeed();
  const isSame = equalBytes(other, seed);
  other.fill(0);
  return isSame;
}

function isHd({ type }: { type: string }): boolean {
  return type === KeyringType.Hd;
}

function isPhrase(keyring: Keyring): keyring is Phrase {
  return isHd(keyring) && 'exportSeed' in keyring && 'pathTemplate' in keyring;
}
