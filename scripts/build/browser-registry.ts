// Keystone's library needs Node's modules and globals. So browsers take the QR
// package's `registry` module prebuilt, through the manifest's `browser` field.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import type { Plugin } from 'esbuild';
import { build } from 'esbuild';

import { licenceOf } from './licences.js';
import { objectOrEmpty, readManifest, ROOT } from './workspaces.js';

const PACKAGE = join(ROOT, 'packages/keyring-qr');
const NOTICES = 'registry.browser.LICENSE.txt';

// Only the library's helpers for xpubs use these, and Keyward calls none of them.
const LEFT_OUT = /^(hdkey|bs58check|@ethereumjs\/util)$/;

// Takes the place of the globals, and of each `require('buffer')`.
const NODE_GLOBALS = `
export * from 'buffer';
export { Buffer } from 'buffer';
export const process = { env: {} };`;

const standIns: Plugin = {
  name: 'stand-ins',
  setup(bundler) {
    const namespace = 'stand-in';
    bundler.onResolve({ filter: LEFT_OUT }, () => ({
      path: 'left-out',
      namespace,
    }));
    bundler.onResolve({ filter: /^(buffer\/?|node-globals)$/ }, (request) =>
      request.namespace === namespace
        ? { path: 'buffer', external: true }
        : { path: 'node-globals', namespace },
    );
    bundler.onLoad({ filter: /./, namespace }, ({ path }) => ({
      contents: path === 'left-out' ? 'module.exports = {};' : NODE_GLOBALS,
    }));
  },
};

async function bundle(): Promise<{ code: string; inputs: string[] }> {
  const { outputFiles, metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: [join(PACKAGE, 'src/registry.ts')],
    bundle: true,
    format: 'esm',
    platform: 'browser',
    target: 'es2022',
    inject: ['node-globals'],
    plugins: [standIns],
    banner: {
      js: `/*! For the bundled libraries' licences, see ${NOTICES}. */`,
    },
    metafile: true,
    write: false,
  });
  return {
    code: outputFiles.map(({ text }) => text).join(''),
    inputs: Object.values(metafile.outputs).flatMap(({ inputs }) =>
      Object.keys(inputs),
    ),
  };
}

function noticeOf(path: string): string {
  const manifest = readManifest(path);
  const texts = readdirSync(path)
    .filter((name) => /licen[cs]e|notice/iu.test(name))
    .sort()
    .map((name) => readFileSync(join(path, name), 'utf8').trim());
  const author = objectOrEmpty(manifest.author).name ?? manifest.author;
  return [
    `${manifest.name} ${manifest.version} (${String(licenceOf(manifest))})`,
    ...(texts.length > 0
      ? texts
      : [`By ${String(author)}. The package holds no licence text.`]),
  ].join('\n\n');
}

/** Writes the module and its licence notices to the QR package's dist/. */
export async function writeBrowserRegistry(): Promise<void> {
  const { code, inputs } = await bundle();
  const libraries = new Set(
    inputs.flatMap(
      (file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/u.exec(file) ?? [],
    ),
  );
  const notices = [...libraries].map((path) => noticeOf(join(ROOT, path)));
  writeFileSync(join(PACKAGE, 'dist/registry.browser.js'), code);
  writeFileSync(
    join(PACKAGE, 'dist', NOTICES),
    `${notices.sort().join(`\n\n${'-'.repeat(72)}\n\n`)}\n`,
  );
}

/** For esbuild on Keyward's source: does what the `browser` field does once it is built. */
export const browserRegistry: Plugin = {
  name: 'browser-registry',
  setup(bundler) {
    bundler.onLoad(
      { filter: /keyring-qr[\\/]src[\\/]registry\.ts$/ },
      async () => ({ contents: (await bundle()).code }),
    );
  },
};
