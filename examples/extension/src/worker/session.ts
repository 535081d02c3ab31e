import type { Wallet } from 'keyward/wallet';

const KEY = 'encryptionKey';

/**
 * Unlocks with the key that the last worker left in `storage.session`, which is
 * memory only, and then keeps that key in step. Gives a way to wait for that.
 */
export async function resumeSession({
  keyringController: controller,
  messenger,
}: Pick<Wallet, 'keyringController' | 'messenger'>): Promise<
  () => Promise<void>
> {
  const { session } = chrome.storage;
  const save = async (): Promise<void> => {
    const key = await controller.exportEncryptionKey().catch(() => undefined);
    await (key && controller.state.isUnlocked
      ? session.set({ [KEY]: key })
      : session.remove(KEY));
  };

  const { [KEY]: encryptionKey } = await session.get(KEY);
  if (typeof encryptionKey === 'string') {
    // If this fails the user is asked for the password, and sees any lasting fault then.
    await controller.unlock({ encryptionKey }).catch(() => undefined);
  }

  // In turn, so that a slow write cannot put the key back after a lock.
  let saved = save();
  messenger.subscribe('KeyringController:stateChange', () => {
    saved = saved.then(save, save);
  });
  return async () => saved;
}
