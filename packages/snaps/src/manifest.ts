import {
  decodeText,
  isBytes,
  isJsonObject,
} from '@keyward/keyring-api/internal';
import {
  array,
  literal,
  optional,
  pattern,
  record,
  size,
  string,
  type,
} from '@metamask/superstruct';
import type { Infer } from '@metamask/superstruct';
import { sha256 } from '@noble/hashes/sha2.js';
import { concatBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import { base64 } from '@scure/base';
import satisfies from 'semver/functions/satisfies.js';

import { invalidParams, quote } from './errors.js';
import { MAX_FILE_SIZE, tooLarge } from './loaders/loader.js';
import type { SnapFiles } from './loaders/loader.js';
import { packagePath } from './loaders/package-path.js';
import { jsonObject, parse, shortText } from './parse.js';
import type { JsonObject } from './parse.js';
import { packageNameOf } from './snap-id.js';

export const MANIFEST_PATH = 'snap.manifest.json';

export const MAX_MANIFEST_SIZE = 2 ** 20;

const MAX_TOTAL_SIZE = 64 * 2 ** 20;

const paths = optional(size(array(shortText), 0, 256));

const manifestStruct = type({
  manifestVersion: literal('0.1'),
  version: pattern(size(string(), 1, 256), /^\d+\.\d+\.\d+([-+][\w.+-]+)?$/u),
  proposedName: size(string(), 1, 214),
  description: size(string(), 0, 1000),
  source: type({
    shasum: string(),
    location: type({
      npm: type({
        filePath: shortText,
        iconPath: optional(shortText),
        packageName: shortText,
      }),
    }),
    files: paths,
    locales: paths,
  }),
  initialPermissions: jsonObject,
  initialConnections: optional(record(shortText, jsonObject)),
});

export type Manifest = Infer<typeof manifestStruct>;

/** A package that is what was asked for, and matches its checksum. */
export type VerifiedPackage = { manifest: Manifest; bundle: string };

export function fits(version: string, range: string): boolean {
  return satisfies(version, range, { includePrerelease: true });
}

export function parseJsonFile(bytes: Uint8Array, name: string): JsonObject {
  try {
    const value: unknown = JSON.parse(decodeText(bytes, name));
    if (isJsonObject(value)) {
      return value;
    }
  } catch {
    // Reported below.
  }
  throw invalidParams(`${name} is not a JSON object in UTF-8. Correct it.`);
}

export async function readBounded(
  files: SnapFiles,
  path: string,
  limit: number,
): Promise<Uint8Array> {
  const bytes = await files.readFile(packagePath(path));
  if (!isBytes(bytes)) {
    throw invalidParams("A loader's `readFile` must give a Uint8Array.");
  }
  if (bytes.length > limit) {
    throw tooLarge(`The snap's file ${quote(path)}`, limit);
  }
  return bytes;
}

export async function readPackage(
  files: SnapFiles,
  snapId: string,
  range: string,
): Promise<VerifiedPackage> {
  const read = async (path: string, limit: number): Promise<Uint8Array> =>
    readBounded(files, path, limit);
  const fields = parseJsonFile(
    await read(MANIFEST_PATH, MAX_MANIFEST_SIZE),
    MANIFEST_PATH,
  );
  const manifest = parse(fields, manifestStruct, MANIFEST_PATH);
  assertAskedFor(manifest, snapId, range);

  const { shasum, ...source } = manifest.source;
  const { filePath, iconPath } = source.location.npm;
  const bundle = await read(filePath, MAX_FILE_SIZE);
  const hashes: [string, Uint8Array][] = [
    [MANIFEST_PATH, sha256(utf8ToBytes(sortedJson({ ...fields, source })))],
    [packagePath(filePath), sha256(bundle)],
  ];
  let total = bundle.length;
  for (const path of [iconPath, source.files, source.locales].flat()) {
    if (path !== undefined) {
      const bytes = await read(path, MAX_FILE_SIZE);
      hashes.push([packagePath(path), sha256(bytes)]);
      total += bytes.length;
    }
    if (total > MAX_TOTAL_SIZE) {
      throw tooLarge('The snap', MAX_TOTAL_SIZE);
    }
  }
  // SIP-19: the hash of the files' hashes, in the order of their paths.
  const sorted = hashes.sort(byKey).map(([, hash]) => hash);
  if (base64.encode(sha256(concatBytes(...sorted))) !== shasum) {
    throw invalidParams(
      `The files of ${snapId} do not match the checksum in its manifest (source.shasum). Fetch it again, or have its author rebuild it.`,
    );
  }
  return { manifest, bundle: decodeText(bundle, 'bundle') };
}

function assertAskedFor(
  { version, source }: Manifest,
  snapId: string,
  range: string,
): void {
  const { packageName } = source.location.npm;
  if ((packageNameOf(snapId) ?? packageName) !== packageName) {
    throw invalidParams(
      `The manifest of ${snapId} is for the package ${quote(packageName)}. Check the id.`,
    );
  }
  if (!fits(version, range)) {
    throw invalidParams(
      `The manifest of ${snapId} is for version ${version}, which does not fit ${quote(range)}. Ask for a version that exists.`,
    );
  }
}

function byKey([one]: [string, unknown], [other]: [string, unknown]): number {
  return Number(one > other) - Number(one < other);
}

/** Written out by hand, as an object would put keys that are numbers first. */
function sortedJson(value: unknown, depth = 0): string {
  if (depth > 64) {
    throw invalidParams(`${MANIFEST_PATH} is nested too deeply. Correct it.`);
  }
  if (Array.isArray(value)) {
    return `[${value.map((item) => sortedJson(item, depth + 1)).join(',')}]`;
  }
  if (!isJsonObject(value)) {
    return JSON.stringify(value);
  }
  const fields = Object.entries(value)
    .sort(byKey)
    .map(
      ([key, item]) => `${JSON.stringify(key)}:${sortedJson(item, depth + 1)}`,
    );
  return `{${fields.join(',')}}`;
}
