/** What call data would do if the contract is a token. Nothing proves that it is. */
export type TokenCall =
  | { kind: 'approval'; spender: string; amount: bigint; token?: string }
  | { kind: 'operator'; spender: string; isApproved: boolean }
  | { kind: 'transfer'; from?: string; recipient: string; amount: bigint };

export function readTokenCall(data: string): TokenCall | undefined {
  // The EVM reads zeroes past the end of call data, and older contracts allow it.
  const word = (index: number): string =>
    data.slice(10 + index * 64, 74 + index * 64).padEnd(64, '0');
  const addressAt = (index: number): string => `0x${word(index).slice(24)}`;
  const numberAt = (index: number): bigint => BigInt(`0x${word(index)}`);

  switch (data.slice(0, 10)) {
    case '0x095ea7b3': // approve
    case '0x39509351': // increaseAllowance
    case '0xd73dd623': // increaseApproval
    case '0x3177029f': // ERC-1363's approveAndCall
    case '0xcae9ca51': // The same, with data
      return { kind: 'approval', spender: addressAt(0), amount: numberAt(1) };
    case '0x87517c45': // Permit2's approve
      return {
        kind: 'approval',
        token: addressAt(0),
        spender: addressAt(1),
        amount: numberAt(2),
      };
    case '0x959b8c3f': // ERC-777's authorizeOperator
      return { kind: 'operator', spender: addressAt(0), isApproved: true };
    case '0x558a7297': // ERC-6909's setOperator
    case '0xa22cb465': // setApprovalForAll
      return {
        kind: 'operator',
        spender: addressAt(0),
        isApproved: numberAt(1) !== 0n,
      };
    case '0xa9059cbb': // transfer
      return { kind: 'transfer', recipient: addressAt(0), amount: numberAt(1) };
    case '0x23b872dd': // transferFrom
      return {
        kind: 'transfer',
        from: addressAt(0),
        recipient: addressAt(1),
        amount: numberAt(2),
      };
    default:
      return undefined;
  }
}
