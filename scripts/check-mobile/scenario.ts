// What the app does, known to both the app and the check that judges it.

export const PASSWORD = 'corr\u00e9ct horse \u{1f511}';
export const PHRASE = `${'test '.repeat(11)}junk`;
export const PRIVATE_KEY = `0x${'46'.repeat(32)}`;
export const MESSAGE = 'Gr\u00fc\u00dfe \u{1f44b}';

/** Low, because JavaScript stands in for the native PBKDF2. */
export const ITERATIONS = 50;

const RECIPIENT = `0x${'35'.repeat(20)}`;

export const TRANSACTION = {
  chainId: '0x1',
  nonce: '0x9',
  to: RECIPIENT,
  value: '0xde0b6b3a7640000',
  gasLimit: '0x5208',
  maxFeePerGas: '0x4a817c800',
  maxPriorityFeePerGas: '0x3b9aca00',
};

export const TYPED_DATA = {
  domain: { name: 'Keyward', chainId: 1 },
  types: {
    Note: [
      { name: 'to', type: 'address' },
      { name: 'text', type: 'string' },
      { name: 'amounts', type: 'uint256[]' },
    ],
  },
  primaryType: 'Note',
  message: {
    to: RECIPIENT,
    text: MESSAGE,
    amounts: ['1', '100000000000000000000'],
  },
};

export const DELEGATION = { chainId: '0x1', address: RECIPIENT, nonce: '0x0' };

export type Input = {
  /** Bytes for `crypto.getRandomValues`, since the engines have no source. */
  random: number[];
  /** Written by browser-passworder. */
  foreignVault: string;
};
