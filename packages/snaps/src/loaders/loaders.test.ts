import { createHash } from 'node:crypto';
import { once } from 'node:events';
import {
  mkdirSync,
  mkdtempSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';

import { afterEach, describe, expect, it } from '@jest/globals';
import { httpLoader, npmLoader } from 'keyward/snaps';
import { folderLoader } from 'keyward/snaps/node';
import { createTar } from 'nanotar';

import { destroyAll, failure, setUp } from '../../test/harness.js';
import { makePackage } from '../../test/packages.js';

const cleanups = [];

afterEach(async () => {
  await destroyAll();
  cleanups.splice(0).forEach((cleanup) => cleanup());
});

/** Serves `routes` on loopback. A function answers by itself. */
async function serve(routes) {
  const server = createServer((request, response) => {
    const route = routes[request.url];
    response.statusCode = route === undefined ? 404 : 200;
    return typeof route === 'function' ? route(response) : response.end(route);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  cleanups.push(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

function pack(files) {
  const entries = Object.entries(files).map(([name, data]) => ({
    name: `package/${name}`,
    data,
  }));
  return gzipSync(createTar(entries));
}

const integrityOf = (bytes) =>
  `sha512-${createHash('sha512').update(bytes).digest('base64')}`;

async function registryOf(tarballs, dist = {}) {
  const routes = {};
  const registry = `${await serve(routes)}/npm`;
  const versions = {};
  for (const [version, tarball] of Object.entries(tarballs)) {
    routes[`/npm/@a/b/-/b-${version}.tgz`] = tarball;
    versions[version] = {
      dist: {
        tarball: `${registry}/@a/b/-/b-${version}.tgz`,
        integrity: integrityOf(tarball),
        ...dist,
      },
    };
  }
  routes['/npm/@a%2fb'] = JSON.stringify({
    'dist-tags': { latest: '1.1.0' },
    versions,
  });
  return npmLoader({ registry });
}

const release = (version) => pack(makePackage({ name: '@a/b', version }));

const ESCAPES = [
  '../x',
  'a/../../x',
  '/x',
  '..\\x',
  'C:x',
  '//x',
  'a/.. /x',
  '',
];

describe('npmLoader', () => {
  it('installs the latest version that fits, from the registry alone', async () => {
    const releases = Object.fromEntries(
      ['1.0.0', '1.1.0', '1.2.0'].map((at) => [at, release(at)]),
    );
    const load = await registryOf(releases, {
      tarball: 'https://elsewhere.invalid/b.tgz',
    });
    const { snaps } = await setUp({ load });

    expect((await snaps.install('npm:@a/b')).version).toBe('1.1.0');
    expect((await snaps.install('npm:@a/b', '>1.1')).version).toBe('1.2.0');
    expect((await failure(snaps.install('npm:@a/b', '2'))).message).toContain(
      'fits "2" was not found',
    );
    expect((await failure(snaps.install('npm:c'))).message).toContain(
      'not found',
    );
  });

  it.each([
    [
      'another integrity',
      () => release('1.0.0'),
      { integrity: integrityOf('') },
      'integrity',
    ],
    [
      'no integrity',
      () => release('1.0.0'),
      { integrity: undefined },
      'integrity',
    ],
    ['another version inside', () => release('1.0.1'), {}, 'another version'],
    ['no gzip', () => Buffer.from('text'), {}, 'not a gzipped tarball'],
    [
      'too much inside',
      () => gzipSync(Buffer.alloc(129 * 2 ** 20), { level: 1 }),
      {},
      'larger than 128 MiB',
    ],
  ])('refuses a tarball with %s', async (_name, make, dist, message) => {
    const load = await registryOf({ '1.0.0': make() }, dist);
    expect((await failure(load('npm:@a/b', '*'))).message).toContain(message);
  });

  it('has no registry of its own', () => {
    expect(() => npmLoader()).toThrow('There is no default');
  });
});

describe('httpLoader', () => {
  it('installs from a folder on a local server', async () => {
    const files = Object.entries(makePackage()).map(([path, text]) => [
      `/snap/${path}`,
      text,
    ]);
    const id = `local:${await serve(Object.fromEntries(files))}/snap`;
    const { connect, run } = await setUp({ load: httpLoader() });
    await connect(id);

    expect(await run('() => 1', null, id)).toBe(1);
  });

  it('asks only the servers that it may', async () => {
    const asked = [];
    const fetch = async (url) => new Response(String(asked.push(url)));
    const listed = httpLoader({ fetch, origins: ['https://snaps.example'] });
    for (const id of [
      'local:https://snaps.example',
      'local:http://localhost@snaps.example',
      'local:name',
      'npm:a',
    ]) {
      expect((await failure(httpLoader({ fetch })(id, '*'))).code).toBe(
        'invalid-input',
      );
    }
    expect((await failure(listed('local:http://localhost', '*'))).code).toBe(
      'invalid-input',
    );

    const files = await listed('local:https://snaps.example/a/', '*');
    for (const path of ESCAPES) {
      expect((await failure(files.readFile(path))).message).toContain(
        'inside the snap',
      );
    }
    await files.readFile('%2e%2e/b?c');
    expect(asked).toEqual(['https://snaps.example/a/%252e%252e/b%3Fc']);
  });

  it('gives up on a server that stalls, redirects or never ends', async () => {
    const origin = await serve({
      '/stalls': (response) => response.write('a'),
      '/redirects': (response) =>
        response.writeHead(302, { location: '/fine' }).end(),
      '/fine': 'a',
      '/large': (response) => response.write(Buffer.alloc(33 * 2 ** 20)),
    });
    const read = async (path, timeout) =>
      (await httpLoader({ timeout })(`local:${origin}`, '*')).readFile(path);

    expect((await failure(read('stalls', 100))).message).toContain(
      'took more than 100 ms',
    );
    expect((await failure(read('redirects'))).message).toContain('failed');
    expect((await failure(read('large'))).message).toContain(
      'larger than 32 MiB',
    );
  });
});

describe('folderLoader', () => {
  it('reads only inside the folders that the app names', async () => {
    const root = mkdtempSync(join(tmpdir(), 'keyward-snap-'));
    cleanups.push(() => rmSync(root, { recursive: true }));
    const folder = join(root, 'snap');
    mkdirSync(folder);
    writeFileSync(join(folder, 'a'), 'inside');
    writeFileSync(join(root, 'snap-x'), 'outside');
    symlinkSync(join(root, 'snap-x'), join(folder, 'link'));
    const load = folderLoader({ 'local:a': folder });
    const files = await load('local:a', '*');

    expect(String(await files.readFile('./a'))).toBe('inside');
    for (const path of [...ESCAPES, 'link']) {
      expect((await failure(files.readFile(path))).message).toContain(
        'inside the snap',
      );
    }
    expect((await failure(files.readFile('none'))).message).not.toContain(root);
    expect((await failure(load(`local:${folder}`, '*'))).message).toContain(
      'not found',
    );
  });
});
