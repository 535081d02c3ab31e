import { isList, isRecord, tryParseJson } from '@keyward/keyring-api/internal';

import { assertVaultSize, isEnvelope } from './envelope.js';
import { vaultDamaged, vaultTooOld } from './errors.js';

/** No app nests its vault deeper than this, even counting JSON inside strings. */
const MAX_DEPTH = 8;

type Fields = Record<string, unknown>;

export type FoundVault = {
  /** The envelope, parsed but not yet checked. */
  json: Fields;
  /** Whether the text holds an app's other state too, which a save would replace. */
  isEmbedded: boolean;
  /** Keyring ids and names, which MetaMask kept beside the vault for part of 2025. */
  outerMetadata?: unknown[];
};

/** Finds the envelope in a vault as it was stored, or as someone copied it out. */
export function findVault(text: string): FoundVault {
  assertVaultSize(text);
  const value = parseCopied(text);
  if (!isRecord(value)) {
    throw vaultDamaged(
      text.trim() === '' ? 'it is empty' : 'it is not a whole JSON object',
    );
  }
  if (isEnvelope(value)) {
    return { json: value, isEmbedded: false };
  }
  if ('crypto' in value || 'Crypto' in value || 'encseed' in value) {
    throw vaultDamaged(
      'it is a keystore file, not a vault',
      'Import it into a simple keyring with the `keystore` option.',
    );
  }

  // Other controllers keep vaults too, so the keyring controller's comes first.
  const candidates = search(value, '', 0);
  const keyrings = candidates.filter(
    ({ owner }) => owner === 'KeyringController',
  );
  const [found, ...others] = keyrings.length > 0 ? keyrings : candidates;
  if (!found) {
    throw vaultDamaged(
      'it is JSON, but no encrypted vault is in it',
      "Copy the value of the keyring controller's `vault`. State logs leave it out.",
    );
  }
  if (others.some(({ json }) => !isSameEnvelope(json, found.json))) {
    throw vaultDamaged(
      'it holds several different vaults',
      'Copy out the one to open.',
    );
  }
  return { ...found, isEmbedded: !holdsOnlyVault(value) };
}

type Candidate = Omit<FoundVault, 'isEmbedded'> & { owner: string };

function search(node: unknown, owner: string, depth: number): Candidate[] {
  const value =
    typeof node === 'string' && /vault|encSeed/u.test(node)
      ? tryParseJson(node)
      : node;
  if (!isRecord(value) || depth > MAX_DEPTH) {
    return [];
  }
  if ('encSeed' in value) {
    throw vaultTooOld('the lightwallet format of MetaMask before version 3');
  }
  const { vault, keyringsMetadata } = value;
  const json = typeof vault === 'string' ? parseCopied(vault) : vault;
  if (isRecord(json) && isEnvelope(json)) {
    const outerMetadata = isList(keyringsMetadata)
      ? keyringsMetadata
      : undefined;
    return [{ json, outerMetadata, owner }];
  }
  return Object.entries(value).flatMap(([key, child]) =>
    search(child, key, depth + 1),
  );
}

function isSameEnvelope(a: Fields, b: Fields): boolean {
  return ['data', 'cipher', 'iv', 'salt'].every((key) => a[key] === b[key]);
}

function holdsOnlyVault(value: Fields): boolean {
  return Object.keys(value).length === 1 && 'vault' in value;
}

/** Peels off quoting and escaping until a JSON value other than a string is left. */
function parseCopied(text: string): unknown {
  let value: unknown = text;
  for (let depth = 0; typeof value === 'string' && depth < MAX_DEPTH; depth++) {
    value = tryParseJson(value) ?? repair(value);
  }
  return value;
}

/** Undoes one thing that copying does to JSON. Returns undefined if it finds none. */
function repair(text: string): unknown {
  // No field holds a line break, so one that is here came from a mail or a terminal.
  const tidy = text
    .trim()
    .replace(/^```\w*|```$/gu, '')
    .replace(/[\r\n]/gu, '')
    .replace(/[\u201c\u201d]/gu, '"')
    .replace(/[,;]$/u, '');
  if (tidy !== text) {
    return tidy;
  }
  if (/^"\w+"\s*:/u.test(text)) {
    return tryParseJson(`{${text}}`);
  }
  const isQuoted = /^["'`]/u.test(text) && text.endsWith(text.charAt(0));
  if (isQuoted) {
    return text.slice(1, -1);
  }
  return text.includes('\\"') ? tryParseJson(`"${text}"`) : undefined;
}
