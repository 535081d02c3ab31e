import { snapHost } from 'keyward/snaps';
import { workerRuntime } from 'keyward/snaps/node';
import { KeyringType, memoryStore } from 'keyward';

import { PASSWORD, PHRASE } from '../../../test/support/wallets.js';
import { DAPP, mapStorage, open } from '../../wallet/test/harness.js';

export const PLUGIN = 'http://localhost:8081/package.json';

/** Runs the function that it is sent, so a test reads as the plugin's code. */
const PUPPET = `wallet.registerRpcMessageHandler((origin, { code, input }) =>
  Function('return ' + code)()(input, origin));`;

/** A wallet with a snap host. `previous` makes it a restart of that one, still locked. */
export async function withPlugins({
  host,
  previous,
  keyrings = [{ type: KeyringType.Hd, options: { mnemonic: PHRASE } }],
  ...options
} = {}) {
  const packages = new Map();
  const sandboxes = { started: 0, running: new Set() };
  const runtime = {
    start(events) {
      const sandbox = workerRuntime().start(events);
      sandboxes.started += 1;
      sandboxes.running.add(sandbox);
      const stop = () => {
        sandboxes.running.delete(sandbox);
        sandbox.stop();
      };
      return { ...sandbox, stop };
    },
  };
  const load = async (id) => ({
    readFile: async (path) => Buffer.from(packages.get(id)[path]),
  });
  await previous?.wallet.destroy();
  const kept = previous?.kept ?? {
    store: memoryStore(),
    storage: mapStorage(),
  };
  const parts = await open({
    ...kept,
    snaps: snapHost({ runtime, load, ...host }),
    ...options,
  });
  const { wallet } = parts;
  if (!previous) {
    await wallet.keyringController.createVault({
      password: PASSWORD,
      keyrings,
    });
  }
  const request = (method, params, origin = DAPP) =>
    wallet.providerFor(origin).request({ method, params });
  const enable = (id = PLUGIN, origin) =>
    request('wallet_enable', [{ wallet_plugin: { [id]: {} } }], origin);
  const publish = (code = '', permissions = [], id = PLUGIN) =>
    packages.set(id, {
      'package.json': JSON.stringify({
        name: 'Fixture',
        web3Wallet: {
          bundle: { local: 'dist/bundle.js' },
          initialPermissions: Object.fromEntries(
            permissions.map((name) => [name, {}]),
          ),
        },
      }),
      'dist/bundle.js': `() => ((() => { ${PUPPET}\n${code} })())`,
    });
  return {
    ...parts,
    snaps: wallet.snaps,
    kept,
    packages,
    sandboxes,
    request,
    enable,
    publish,
    lock: () => wallet.keyringController.lock(),
    unlock: () => wallet.keyringController.unlock({ password: PASSWORD }),
    install(code, permissions, id) {
      publish(code, permissions, id);
      return enable(id);
    },
    run: (code, input, id = PLUGIN, origin) =>
      request('wallet_invokePlugin', [id, { code, input }], origin),
    send: (method, params, id = PLUGIN) =>
      request('wallet_invokePlugin', [
        id,
        { code: '(input) => wallet.send(input)', input: { method, params } },
      ]),
  };
}
