import type { Imports } from './cycles.js';

function inPackage(name: string, imports: Imports): Imports {
  const toPath = (file: string): string => `packages/${name}/src/${file}`;
  return Object.fromEntries(
    Object.entries(imports).map(([file, targets]) => [
      toPath(file),
      targets.map(toPath),
    ]),
  );
}

/**
 * The imports that may be part of a cycle. Every import of a cycle must be
 * listed, so a new cycle among these files fails too. Do not add to this list.
 */
export const CYCLE_EXCEPTIONS: Imports = {
  ...inPackage('metamask-compat', {
    'accounts.ts': ['keyrings.ts', 'types.ts'],
    'callbacks.ts': ['keyrings.ts', 'transaction.ts', 'types.ts'],
    'controller.ts': [
      'accounts.ts',
      'callbacks.ts',
      'gate.ts',
      'keyrings.ts',
      'messenger.ts',
      'mirror.ts',
      'phrases.ts',
      'signing-controller.ts',
      'signing.ts',
      'state.ts',
      'types.ts',
    ],
    'gate.ts': ['keyrings.ts', 'mirror.ts'],
    'keyrings.ts': ['transaction.ts'],
    'messenger.ts': ['controller.ts', 'types.ts'],
    'mirror.ts': ['types.ts'],
    'phrases.ts': ['keyrings.ts'],
    'signing-controller.ts': [
      'keyrings.ts',
      'messenger.ts',
      'signing.ts',
      'types.ts',
    ],
    'signing.ts': ['keyrings.ts'],
    'state.ts': ['types.ts'],
    'transaction.ts': ['types.ts'],
    'types.ts': ['messenger.ts'],
  }),
  ...inPackage('snaps', {
    'hops.ts': ['runner.ts'],
    'host.ts': ['plugins/layer.ts', 'runner.ts'],
    'install.ts': ['host.ts'],
    'provider-methods.ts': [
      'accounts/sites.ts',
      'handlers/rpc.ts',
      'host.ts',
      'install.ts',
    ],
    'runner.ts': ['host.ts'],
    'accounts/handler.ts': ['host.ts', 'runner.ts'],
    'accounts/sites.ts': ['handlers/rpc.ts', 'host.ts', 'accounts/handler.ts'],
    'handlers/rpc.ts': ['host.ts', 'runner.ts'],
    'plugins/api-sessions.ts': ['host.ts', 'plugins/call.ts'],
    'plugins/assets.ts': ['host.ts', 'plugins/records.ts'],
    'plugins/audits.ts': [
      'host.ts',
      'plugins/listeners.ts',
      'plugins/records.ts',
    ],
    'plugins/blocks.ts': ['host.ts'],
    'plugins/call.ts': ['hops.ts', 'host.ts'],
    'plugins/layer.ts': [
      'host.ts',
      'plugins/api-sessions.ts',
      'plugins/assets.ts',
      'plugins/audits.ts',
      'plugins/listeners.ts',
      'plugins/site-methods.ts',
    ],
    'plugins/listeners.ts': ['host.ts', 'plugins/blocks.ts', 'plugins/call.ts'],
    'plugins/records.ts': ['host.ts'],
    'plugins/site-methods.ts': [
      'host.ts',
      'install.ts',
      'provider-methods.ts',
      'plugins/call.ts',
    ],
  }),
};
