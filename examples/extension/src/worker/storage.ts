import type { WalletStorage } from 'keyward/wallet';

/** For sites' permissions, pending transactions and snaps. */
export const walletStorage: WalletStorage = {
  getItem: async (key) => {
    const { [key]: value } = await chrome.storage.local.get(key);
    return typeof value === 'string' ? value : null;
  },
  setItem: async (key, value) => chrome.storage.local.set({ [key]: value }),
  removeItem: async (key) => chrome.storage.local.remove(key),
};

/** Content scripts share a process with the page, and may use `storage.local` unless told otherwise. */
export async function hideStorageFromPages(): Promise<void> {
  try {
    await chrome.storage.local.setAccessLevel({
      accessLevel: 'TRUSTED_CONTEXTS',
    });
  } catch {
    // Older browsers have the setting for `storage.session` alone.
  }
}
