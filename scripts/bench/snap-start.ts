// The cold start of published snaps: from a call to an installed snap that is
// not running, to its answer. That covers reading and hashing the stored bundle,
// starting the process and its worker, lockdown, and evaluating the bundle.
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';

import { hdKeyring, KeyringType, passworderEncryptor } from 'keyward';
import { snapHost } from 'keyward/snaps';
import type { Snaps } from 'keyward/snaps';
import { folderLoader, workerRuntime } from 'keyward/snaps/node';
import { createWallet } from 'keyward/wallet';

export const SNAP_START_TARGET_MS = 500;

export type SnapStart = { snap: string; medianMs: number; worstMs: number };

const SOL = 'solana:5eykt4UsFv8P8NJdTREpY1vzqKqZKvdp/slip44:501';

type Call = (snaps: Snaps, id: string) => Promise<unknown>;

const listSources: Call = async (snaps, id) =>
  snaps.invoke(id, { method: 'getEntropySources' });

/** Each call is cheap, and is never answered from a cache. */
const CALLS: Record<string, Call> = {
  'name-lookup-example-snap': async (snaps) =>
    (await snaps.lookupName({ chainId: 'eip155:1', domain: 'a.test' }))
      .resolutions[0],
  'get-entropy-example-snap': listSources,
  'bip32-example-snap': listSources,
  'solana-wallet-snap': async (snaps) =>
    (await snaps.getAssetMetadata([SOL])).results[0],
};

export async function benchSnapStart(rounds = 9): Promise<SnapStart[]> {
  const rows = [];
  for (const [snap, call] of Object.entries(CALLS)) {
    const times = [];
    for (let round = 0; round < rounds; round += 1) {
      times.push(await timeStart(`@metamask/${snap}`, call));
    }
    times.sort((one, other) => one - other);
    const medianMs = Math.round(times[Math.floor(rounds / 2)] ?? NaN);
    rows.push({ snap, medianMs, worstMs: Math.round(Math.max(...times)) });
  }
  return rows;
}

async function timeStart(name: string, call: Call): Promise<number> {
  const id = `npm:${name}`;
  const manifest = createRequire(import.meta.url).resolve(
    `${name}/package.json`,
  );
  const wallet = await createWallet({
    keyringBuilders: [hdKeyring()],
    encryptor: passworderEncryptor({ iterations: 1 }),
    chains: [{ chainId: 1, rpcUrl: 'http://127.0.0.1' }],
    fetch: async () => Promise.reject(new Error('The benchmark is offline.')),
    onConfirmation: ({ onSubmit }) => onSubmit(),
    snaps: snapHost({
      runtime: workerRuntime(),
      load: folderLoader({ [id]: dirname(manifest) }),
    }),
  });
  try {
    const { keyringController, snaps } = wallet;
    await keyringController.createVault({
      password: 'benchmark',
      keyrings: [{ type: KeyringType.Hd }],
    });
    await snaps.install(id);
    // Installing starts the snap, and this stops it.
    await snaps.disable(id);
    await snaps.enable(id);
    const start = performance.now();
    if (!(await call(snaps, id))) {
      throw new Error(`${name} gave no answer.`);
    }
    return performance.now() - start;
  } finally {
    await wallet.destroy();
  }
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? '').href) {
  const rows = await benchSnapStart();
  console.table(rows);
  const isMet = rows.every(({ medianMs }) => medianMs < SNAP_START_TARGET_MS);
  console.log(
    `A median under ${SNAP_START_TARGET_MS} ms: ${isMet ? 'met' : 'missed'}.`,
  );
  process.exitCode = isMet ? 0 : 1;
}
