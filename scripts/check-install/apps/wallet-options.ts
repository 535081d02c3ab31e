import type { WalletOptions } from 'keyward/wallet';

/** A wallet with no network, whose user approves everything. */
export const offline = {
  chains: [{ chainId: 1, rpcUrl: 'https://node.invalid' }],
  fetch: async (): Promise<never> => Promise.reject(new Error('Offline.')),
  onConfirmation: (confirmation): void => void confirmation.onSubmit(),
} satisfies Partial<WalletOptions>;
