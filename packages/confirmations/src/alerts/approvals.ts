import type { Transaction, TypedData } from '@keyward/eth-signing/internal';
import { isLowerCaseAddress, isRecord } from '@keyward/keyring-api/internal';

import type { Alert, Content } from '../content.js';
import { address, alert } from '../nodes.js';
import { readTokenCall } from '../token-calls.js';

/** The least of the usual maximums: tokens such as UNI hold amounts in 96 bits. */
const UNLIMITED = 0xffffffffffffffffffffffffn;

export function approvalAlerts({ to, data }: Transaction): Alert[] {
  const call = to ? readTokenCall(data) : undefined;
  if (call?.kind === 'approval' && call.amount >= UNLIMITED) {
    return [unlimited('transaction', call.spender, [call.token ?? to])];
  }
  if (call?.kind === 'operator' && call.isApproved) {
    return [unlimited('transaction', call.spender, [to])];
  }
  return [];
}

/** ERC-2612, DAI's permit, permits for all NFTs, and every form of Permit2. */
export function permitAlerts(typedData: TypedData): Alert[] {
  const { primaryType, domain, message } = typedData;
  if (!/permit/iu.test(primaryType)) {
    return [];
  }
  const tokens = [message.details, message.permitted]
    .flat()
    .flatMap((item) =>
      isRecord(item) && isUnlimited(item.amount) ? [item.token] : [],
    );
  if (
    isUnlimited(message.value) ||
    isUnlimited(message.amount) ||
    message.allowed === true ||
    message.approved === true
  ) {
    tokens.push(domain.verifyingContract);
  }
  return tokens.length > 0
    ? [unlimited('signature', message.spender ?? message.operator, tokens)]
    : [];
}

function isUnlimited(amount: unknown): boolean {
  return (
    typeof amount === 'string' &&
    /^\d{1,78}$/u.test(amount) &&
    BigInt(amount) >= UNLIMITED
  );
}

function unlimited(means: string, spender: unknown, tokens: unknown[]): Alert {
  return alert(
    'unlimited-approval',
    'danger',
    `This ${means} gives an unlimited approval: the spender can take all that you hold of the token without asking again.`,
    [
      ...ifAddress('Spender', spender),
      ...tokens.flatMap((token) => ifAddress('Token', token)),
    ],
  );
}

function ifAddress(label: string, value: unknown): Content[] {
  return isLowerCaseAddress(value) ? [address(label, value)] : [];
}
