import { isKeyringError } from '@keyward/keyring-api/internal';

import { parseEnvelope } from './envelope.js';

/** JSON ignores white space, so a staged copy still opens by itself. */
const STAGED_MARK = '\n\t \t \t \t\n';

enum Condition {
  Missing = 'missing',
  Damaged = 'damaged',
  Intact = 'intact',
  TooNew = 'too-new',
}

const WORST_FIRST = [
  Condition.Missing,
  Condition.Damaged,
  Condition.Intact,
  Condition.TooNew,
];

type Copy = {
  vault: string | undefined;
  condition: Condition;
  /** 0 unless it is intact and in format 1. */
  revision: number;
  /** The same for two spellings of one encryption. */
  identity?: string;
};

/** Marks a vault as one whose save has begun, and may never finish. */
export function staged(vault: string): string {
  return vault + STAGED_MARK;
}

export function isStaged(vault: string | undefined): boolean {
  return vault?.endsWith(STAGED_MARK) ?? false;
}

export function isIntact(vault: string | undefined): vault is string {
  return examine(vault).condition === Condition.Intact;
}

/** What a mirror with these two copies holds, or `undefined` if that cannot be known. */
export function newest(
  main: string | undefined,
  spare: string | undefined,
): { vault: string | undefined } | undefined {
  if (main === spare) {
    return { vault: main };
  }
  const first = examine(main);
  const second = examine(
    isStaged(spare) ? spare?.slice(0, -STAGED_MARK.length) : spare,
  );
  // A staged copy that is further ahead shows that the main one has gone back.
  if (
    isStaged(spare) &&
    first.condition === Condition.Intact &&
    second.revision <= first.revision + 1
  ) {
    return first;
  }
  const lead =
    WORST_FIRST.indexOf(first.condition) -
    WORST_FIRST.indexOf(second.condition);
  if (lead !== 0 || first.condition !== Condition.Intact) {
    return lead < 0 ? second : first;
  }
  // MetaMask drops the revision when it saves, so its copy may be older or newer.
  const isOrdered =
    first.revision > 0 &&
    second.revision > 0 &&
    first.revision !== second.revision;
  if (!isOrdered && first.identity !== second.identity) {
    return undefined;
  }
  return second.revision > first.revision ? second : first;
}

function examine(vault: string | undefined): Copy {
  if (vault === undefined) {
    return { vault, condition: Condition.Missing, revision: 0 };
  }
  try {
    const { fields, revision } = parseEnvelope(vault);
    // MetaMask's mobile app calls its ciphertext `cipher`.
    const { data = fields.cipher, iv, salt, keyMetadata } = fields;
    const isWhole = revision > 0 || (typeof data === 'string' && data !== '');
    return {
      vault,
      condition: isWhole ? Condition.Intact : Condition.Damaged,
      revision,
      identity: JSON.stringify([data ?? fields, iv, salt, keyMetadata]),
    };
  } catch (error) {
    const isTooNew = isKeyringError(error) && error.code === 'vault-too-new';
    const condition = isTooNew ? Condition.TooNew : Condition.Damaged;
    return { vault, condition, revision: 0 };
  }
}
