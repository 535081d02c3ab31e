export const ETH_ACCOUNT_TYPE = 'eip155:eoa';

/** Every method that a key held in memory answers. */
export const PRIVATE_KEY_METHODS: readonly string[] =
  /* @__PURE__ */ Object.freeze([
    'eth_signTransaction',
    'personal_sign',
    'eth_signTypedData',
    'eth_signTypedData_v1',
    'eth_signTypedData_v3',
    'eth_signTypedData_v4',
    'eth_sign',
    'eth_signEip7702Authorization',
    'eth_getEncryptionPublicKey',
    'eth_decrypt',
  ]);
