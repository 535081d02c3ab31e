/* global wallet */
() => {
  wallet.registerRpcMessageHandler(async (origin, { method }) => {
    if (method !== 'hello') {
      throw Object.assign(new Error('Ask for hello.'), { code: -32601 });
    }
    const visits = wallet.getPluginState() ?? {};
    const count = (visits[origin] ?? 0) + 1;
    await wallet.updatePluginState({ ...visits, [origin]: count });
    await wallet.send('alert', [`Hello, ${origin}. This is visit ${count}.`]);
    return count;
  });
};
