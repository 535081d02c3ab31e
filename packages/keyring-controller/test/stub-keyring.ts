import { keyringBuilder } from '@keyward/keyring-api';

export const SOLANA = 'HAgk14JpMQLgt6rVgv7cBQFJWFto5Dqxi472uT3DKpqk';

/** A keyring from someone else, of another chain, built on nothing of ours. */
export function stubKeyring(overrides = {}) {
  return keyringBuilder('Stub', () => ({
    type: 'Stub',
    init: async () => undefined,
    deserialize: async () => undefined,
    serialize: () => ({ secret: 'stub secret' }),
    getAccounts: () => [
      { address: SOLANA, type: 'solana:data-account', methods: ['echo'] },
    ],
    removeAccount: async () => undefined,
    handleRequest: async ({ address, request, origin }) => ({
      address,
      request,
      origin,
    }),
    subscribe: () => () => undefined,
    destroy: async () => undefined,
    ...overrides,
  }));
}
