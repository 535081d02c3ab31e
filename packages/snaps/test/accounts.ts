import { fileURLToPath } from 'node:url';

import { buildSync } from 'esbuild';
import { Wallet } from 'ethers';

import { DAPP, ID, setUp } from './harness.js';

export const KEY = `0x${'11'.repeat(32)}`;
export const SIGNER = new Wallet(KEY);
export const ADDRESS = SIGNER.address.toLowerCase();

export const ETHEREUM_SNAP = {
  bundle: buildSync({
    entryPoints: [fileURLToPath(new URL('ethereum-snap.js', import.meta.url))],
    bundle: true,
    minify: true,
    legalComments: 'none',
    format: 'cjs',
    write: false,
  }).outputFiles[0].text,
  permissions: {
    'endowment:keyring': { allowedOrigins: [DAPP] },
    snap_manageAccounts: {},
    snap_manageState: {},
    snap_getEntropy: {},
  },
};

/** A wallet with the Ethereum snap installed. */
export async function withEthereumSnap(options) {
  const parts = await setUp(options);
  await parts.install(ETHEREUM_SNAP);
  parts.shown.length = 0;
  return {
    ...parts,
    /** Sets globals in the snap. */
    set: (values) =>
      parts.run('(input) => void Object.assign(globalThis, input)', values),
    seen: () => parts.run('() => seen'),
    notify: (event, params, id) =>
      parts.ask(
        'snap_manageAccounts',
        { method: `notify:${event}`, params },
        id,
      ),
    fromSite: (method, params, origin) =>
      parts.request(
        'wallet_invokeKeyring',
        { snapId: ID, request: { method, params } },
        origin,
      ),
    sayHi: (opts, account = ADDRESS) =>
      parts.controller.handleRequest({
        account,
        request: { method: 'personal_sign', params: ['hi', account] },
        opts,
      }),
  };
}

/** The same, with the account of `KEY` in the snap. */
export async function withAccount(options) {
  const parts = await withEthereumSnap(options);
  await parts.snaps.createAccount(ID, { privateKey: KEY });
  const [{ id }] = parts.controller
    .getKeyring({ account: ADDRESS })
    .serialize().accounts;
  return { ...parts, id };
}
