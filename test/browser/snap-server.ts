import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, dirname, join } from 'node:path';

import { publishedFolder } from '../../packages/snaps/test/packages.js';

/** Serves snaps on loopback, as `mm-snap serve` and an npm registry do. */
export async function serveSnaps() {
  const files = new Map();
  const requested = [];
  const server = createServer(({ url }, response) => {
    requested.push(url);
    const file = files.get(decodeURIComponent(url));
    response.writeHead(file ? 200 : 404, {
      'access-control-allow-origin': '*',
    });
    response.end(file);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const url = `http://127.0.0.1:${server.address().port}`;

  /** Gives the snap's id, at a host name for which the extension has no permission. */
  const add = (name, snapFiles) => {
    for (const [path, file] of Object.entries(snapFiles)) {
      files.set(`/${name}/${path}`, file);
    }
    return `local:http://localhost:${server.address().port}/${name}`;
  };
  return {
    url,
    requested,
    add,
    addPublished(snapId) {
      const entries = ['snap.manifest.json', 'dist/bundle.js'].map((path) => [
        path,
        readFileSync(join(publishedFolder(snapId), path)),
      ]);
      return add(basename(snapId), Object.fromEntries(entries));
    },
    addToRegistry(snapId) {
      const folder = publishedFolder(snapId);
      const { name, version } = JSON.parse(
        readFileSync(join(folder, 'package.json')),
      );
      const tarball = execFileSync('tar', [
        ...['-cz', '--exclude=node_modules', '-C', dirname(folder)],
        basename(folder),
      ]);
      const hash = createHash('sha512').update(tarball).digest('base64');
      const dist = { tarball: `${url}/snap.tgz`, integrity: `sha512-${hash}` };
      const versions = { [version]: { name, version, dist } };
      files.set('/snap.tgz', tarball);
      files.set(`/${name}`, JSON.stringify({ name, versions }));
    },
    stop() {
      server.close();
      server.closeAllConnections();
    },
  };
}
