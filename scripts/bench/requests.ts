// What is signed. Each `serial` gives another digest, so no cache can answer.
import type { Hex } from '@metamask/utils';

/** In mixed case, as dapps send them, so that checksums are checked. */
const TOKEN = '0xA0b86991c6218b36c1d19D4a2e9Eb0cE3606eB48';
const SPENDER = '0x000000000022D473030F116dDEE9F6B43aC78BA3';

export const PERMIT_TYPES = {
  Permit: [
    { name: 'owner', type: 'address' },
    { name: 'spender', type: 'address' },
    { name: 'value', type: 'uint256' },
    { name: 'nonce', type: 'uint256' },
    { name: 'deadline', type: 'uint256' },
  ],
};

const DOMAIN_TYPE = [
  { name: 'name', type: 'string' },
  { name: 'version', type: 'string' },
  { name: 'chainId', type: 'uint256' },
  { name: 'verifyingContract', type: 'address' },
];

export type Transfer = {
  chainId: number;
  nonce: number;
  to: Hex;
  value: bigint;
  data: Hex;
  maxFeePerGas: bigint;
  maxPriorityFeePerGas: bigint;
};

export const TRANSFER_GAS = 65_000n;

export type Permit = {
  types: typeof PERMIT_TYPES & { EIP712Domain: typeof DOMAIN_TYPE };
  primaryType: 'Permit';
  domain: {
    name: string;
    version: string;
    chainId: number;
    verifyingContract: Hex;
  };
  message: Record<string, string | number>;
};

export function toHex(value: string | number | bigint): Hex {
  return typeof value === 'string'
    ? `0x${Buffer.from(value).toString('hex')}`
    : `0x${value.toString(16)}`;
}

export function message(serial: number): string {
  return `Sign in to dapp.example with your Ethereum account. Nonce: ${serial}`;
}

/** An ERC-20 transfer. */
export function transfer(serial: number): Transfer {
  const words = [SPENDER.slice(2).toLowerCase(), (serial + 1).toString(16)];
  return {
    chainId: 1,
    nonce: serial,
    to: TOKEN,
    value: 0n,
    data: `0xa9059cbb${words.map((word) => word.padStart(64, '0')).join('')}`,
    maxFeePerGas: 30_000_000_000n + BigInt(serial),
    maxPriorityFeePerGas: 1_000_000_000n,
  };
}

/** EIP-2612's. The domain and types repeat, but as new objects each time. */
export function permit(owner: string, serial: number): Permit {
  return {
    types: structuredClone({ EIP712Domain: DOMAIN_TYPE, ...PERMIT_TYPES }),
    primaryType: 'Permit',
    domain: {
      name: 'USD Coin',
      version: '2',
      chainId: 1,
      verifyingContract: TOKEN,
    },
    message: {
      owner,
      spender: SPENDER,
      value: String(1_000_000 + serial),
      nonce: serial,
      deadline: 1_900_000_000 + serial,
    },
  };
}
