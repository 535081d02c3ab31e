import {
  invalidInput,
  isKeyringError,
  isRecord,
  readOptions,
} from '@keyward/keyring-api/internal';
import { sha512 } from '@noble/hashes/sha2.js';
import { base64 } from '@scure/base';
import { parseTar } from 'nanotar';
import maxSatisfying from 'semver/ranges/max-satisfying.js';

import { readStream, webUrl } from '../download.js';
import type { Fetch } from '../download.js';
import { invalidParams, quote } from '../errors.js';
import { MANIFEST_PATH, parseJsonFile } from '../manifest.js';
import { packageNameOf } from '../snap-id.js';
import { getter } from './get.js';
import { notFound } from './loader.js';
import type { SnapLoader } from './loader.js';
import { packagePath } from './package-path.js';

const MAX_UNPACKED_SIZE = 128 * 2 ** 20;

const SHORT_METADATA =
  'application/vnd.npm.install-v1+json, application/json;q=0.8';

type Release = { version: string; dist: Record<string, unknown> };

/**
 * Loads `npm:<package>` from a registry.
 *
 * @example
 * npmLoader({ registry: 'https://registry.example' });
 */
export function npmLoader(options: {
  registry: string;
  fetch?: Fetch;
  /** In milliseconds, for each request. */
  timeout?: number;
}): SnapLoader {
  const given = readOptions(
    options,
    ['registry', 'fetch', 'timeout'],
    'npmLoader',
  );
  const get = getter(given);
  const registry = webUrl(given.registry);
  if (!registry || registry.search || registry.hash) {
    throw invalidInput(
      '`registry` must be the http(s) URL of an npm registry, with no password or query. There is no default.',
    );
  }
  const base = registry.href.replace(/\/?$/u, '/');
  return async (snapId, range) => {
    const name = packageNameOf(snapId);
    if (name === undefined) {
      throw invalidParams(
        `This wallet does not load ${quote(snapId)}. Use an id such as npm:my-snap.`,
      );
    }
    const subject = `The package ${name}`;
    const url = new URL(base + name.replace('/', '%2f'));
    const metadata = await get(url, subject, {
      headers: { accept: SHORT_METADATA },
    });
    const { version, dist } = choose(
      parseJsonFile(metadata, `The registry's entry for ${name}`),
      name,
      range,
    );
    // A mirror may list another registry's URLs, and no other host is asked.
    const listed = webUrl(dist.tarball);
    const usual = `${base}${name}/-/${name.replace(/^.*\//u, '')}-${version}.tgz`;
    const tarball = await get(
      listed?.origin === registry.origin ? listed : new URL(usual),
      subject,
      {},
    );
    assertIntegrity(tarball, dist.integrity, subject);

    const files = await unpack(tarball, subject);
    const readFile = async (path: string): Promise<Uint8Array> => {
      const file = files.get(packagePath(path));
      if (!file) {
        throw notFound(`The snap's file ${quote(path)}`);
      }
      return file;
    };
    const manifest = parseJsonFile(
      await readFile(MANIFEST_PATH),
      MANIFEST_PATH,
    );
    if (manifest.version !== version) {
      throw invalidParams(
        `${subject} is published as ${version}, but its manifest states another version. Tell its author.`,
      );
    }
    return { readFile };
  };
}

/** As npm does: the `latest` tag if it fits, and otherwise the highest that does. */
function choose(
  metadata: Record<string, unknown>,
  name: string,
  range: string,
): Release {
  const { versions, 'dist-tags': tags } = metadata;
  const releases = isRecord(versions) ? versions : {};
  const all = Object.keys(releases);
  const latest = all.filter((each) => isRecord(tags) && tags.latest === each);
  const version = maxSatisfying(latest, range) ?? maxSatisfying(all, range);
  const release = version === null ? undefined : releases[version];
  if (version === null || !isRecord(release) || !isRecord(release.dist)) {
    throw notFound(`A version of ${name} that fits ${quote(range)}`);
  }
  return { version, dist: release.dist };
}

function assertIntegrity(
  tarball: Uint8Array,
  integrity: unknown,
  subject: string,
): void {
  const stated = typeof integrity === 'string' ? integrity.split(/\s+/u) : [];
  if (!stated.includes(`sha512-${base64.encode(sha512(tarball))}`)) {
    throw invalidParams(
      `${subject} does not match a SHA-512 integrity stated by the registry. Try again, or use another registry.`,
    );
  }
}

/** The plain files, without the tarball's top folder. Nothing touches a disk. */
async function unpack(
  tarball: Uint8Array<ArrayBuffer>,
  subject: string,
): Promise<Map<string, Uint8Array>> {
  try {
    const tar = await readStream(
      new Blob([tarball]).stream().pipeThrough(new DecompressionStream('gzip')),
      MAX_UNPACKED_SIZE,
      `${subject}, unpacked,`,
    );
    return new Map(
      parseTar(tar)
        .filter(({ type }) => type === 'file')
        .map(({ name, data }) => [
          name.replace(/^(\.\/)?[^/]*\//u, ''),
          data ?? new Uint8Array(),
        ]),
    );
  } catch (error) {
    throw isKeyringError(error)
      ? error
      : invalidParams(`${subject} is not a gzipped tarball. Tell its author.`);
  }
}
