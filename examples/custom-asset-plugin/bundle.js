/* global wallet */
() => {
  const watchers = new Set();
  const balance = () => wallet.getPluginState() ?? '0';

  const show = async (action) =>
    wallet.send('wallet_manageAssets', [
      action,
      {
        identifier: 'acorns',
        symbol: 'ACORN',
        decimals: 0,
        balance: balance(),
      },
    ]);

  show('addAsset');

  wallet.registerApiRequestHandler((origin) => ({
    balance,

    async mint(amount) {
      if (!Number.isSafeInteger(amount) || amount < 1) {
        throw new Error('`amount` must be a whole number above 0.');
      }
      if (await wallet.send('confirm', [`Take ${amount} from ${origin}?`])) {
        const sum = BigInt(balance()) + BigInt(amount);
        await wallet.updatePluginState(String(sum));
        await show('updateAsset');
        for (const watcher of watchers) {
          // A call fails once its site has gone.
          watcher(balance()).catch(() => watchers.delete(watcher));
        }
      }
      return balance();
    },

    watch(watcher) {
      watchers.add(watcher);
    },
  }));
};
