import type { Authorization } from '@keyward/eth-signing/internal';

import type { Alert } from '../content.js';
import { address, alert } from '../nodes.js';

export function delegationAlerts(list: readonly Authorization[]): Alert[] {
  if (list.length === 0) {
    return [];
  }
  const grants = list.filter((item) => BigInt(item.address) !== 0n);
  if (grants.length === 0) {
    const words = "This removes an account's EIP-7702 delegation.";
    return [alert('delegation', 'info', words)];
  }
  const isEverywhere = grants.some(({ chainId }) => chainId === 0n);
  return [
    alert(
      'delegation',
      'danger',
      `This EIP-7702 delegation gives a contract full control of the account that signs it, and of all that it holds${isEverywhere ? ', on every chain' : ''}.`,
      grants.map((item) => address('Delegate', item.address)),
    ),
  ];
}
