import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';

const sha256 = (data) => createHash('sha256').update(data).digest();

/** Where Yarn has put a published snap. */
export function publishedFolder(snapId) {
  const name = snapId.slice('npm:'.length);
  return dirname(
    createRequire(import.meta.url).resolve(`${name}/package.json`),
  );
}

function sorted(value) {
  if (Array.isArray(value) || typeof value !== 'object' || value === null) {
    return Array.isArray(value) ? value.map(sorted) : value;
  }
  return Object.fromEntries(
    Object.keys(value)
      .sort()
      .map((key) => [key, sorted(value[key])]),
  );
}

/** The files of a snap, by path, with the checksum of SIP-19. */
export function makePackage({
  name = 'fixture',
  version = '1.0.0',
  bundle = PUPPET,
  filePath = 'dist/bundle.js',
  permissions = {},
  ...fields
} = {}) {
  const manifest = {
    manifestVersion: '0.1',
    version,
    proposedName: 'Fixture',
    description: 'For tests',
    source: { location: { npm: { filePath, packageName: name } } },
    initialPermissions: { 'endowment:rpc': { dapps: true }, ...permissions },
    ...fields,
  };
  const canonical = JSON.stringify(sorted(manifest));
  manifest.source.shasum = sha256(
    Buffer.concat([sha256(bundle), sha256(canonical)]),
  ).toString('base64');
  return { 'snap.manifest.json': JSON.stringify(manifest), [filePath]: bundle };
}

/** A snap that runs the function which it is sent, so a test reads as the snap's code. */
export const PUPPET = `
  exports.onRpcRequest = ({ origin, request }) =>
    Function('return ' + request.params.code)()(request.params.input, origin);
`;
