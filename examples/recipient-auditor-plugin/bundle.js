/* global wallet */
() => {
  async function judge(address) {
    if (/^0x0{36}(0000|dead)$/iu.test(address)) {
      return ['warning', 'This is a burn address. Nothing comes back from it.'];
    }
    const code = await wallet.send('eth_getCode', [address, 'latest']);
    return code === '0x'
      ? ['approval', 'This is no burn address, and holds no code.']
      : ['warning', 'This is a contract. Check that it takes payments.'];
  }

  wallet.onMetaMaskEvent('newUnapprovedTx', async ({ chainId, txParams }) => {
    if (!txParams.to) {
      return;
    }
    // A plugin has a chain of its own, which need not be the transaction's.
    const [status, message] =
      chainId === (await wallet.send('eth_chainId'))
        ? await judge(txParams.to)
        : ['warning', 'This address was not checked on this network.'];
    await wallet.addAddressAudit({
      address: txParams.to,
      auditor: 'Recipient auditor',
      status,
      message,
    });
  });
};
