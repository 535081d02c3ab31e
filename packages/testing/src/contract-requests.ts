import { RLP } from '@ethereumjs/rlp';
import {
  buildVerifiedResult,
  ETH_ACCOUNT_TYPE,
  parseRequest,
} from '@keyward/eth-signing/internal';
import type { OutsideSignature } from '@keyward/eth-signing/internal';
import type {
  Keyring,
  KeyringAccount,
  KeyringRequest,
} from '@keyward/keyring-api';
import { isBytes, isList } from '@keyward/keyring-api/internal';

import { ensure, ensureRejects, reload } from './contract-subject.js';
import type { Checks } from './contract-subject.js';

const STRANGER = '0x000000000000000000000000000000000000dead';

/** How a keyring answers. Signatures are checked for Ethereum accounts with a key. */
export const REQUEST_CHECKS: Checks = {
  'signs as its accounts, for the methods they list': async ({ keyring }) => {
    const accounts = keyring.getAccounts();
    for (const account of new Set([accounts[0], accounts.at(-1)])) {
      await (account && ensureSigns(keyring, account));
    }
  },

  'signs after loading its record': async (subject) => {
    await ensureSigns(await reload(subject), subject.account);
  },

  'refuses the methods that an account does not list': async (subject) => {
    const { address, methods } = subject.account;
    const unknown = { method: 'contract_unknownMethod', params: [] };
    for (const request of [unknown, ...samples(address)]) {
      if (!methods.includes(request.method)) {
        const answer = subject.keyring.handleRequest({ address, request });
        await ensureRejects(answer, 'unsupported-method', request.method);
      }
    }
  },

  'refuses an account that it does not hold': async ({ keyring, account }) => {
    const request = anyRequest({ ...account, address: STRANGER });
    const answer = keyring.handleRequest({ address: STRANGER, request });
    await ensureRejects(answer, 'unknown-account', 'A request to a stranger');
    const removal = keyring.removeAccount(STRANGER);
    await ensureRejects(removal, 'unknown-account', 'Removing a stranger');
  },

  'refuses malformed params, and another signer': async (subject) => {
    const { keyring, account } = subject;
    const requests = [
      ...listed(account).map(({ method }) => ({ method, params: [7, 7] })),
      ...listed({ ...account, address: STRANGER }).filter(
        ({ method }) => method === 'personal_sign',
      ),
    ];
    for (const request of requests) {
      const { address } = account;
      const answer = keyring.handleRequest({ address, request });
      await ensureRejects(answer, 'invalid-input', `A bad ${request.method}`);
    }
  },

  'obeys a signal that has fired': async ({ keyring, account }) => {
    const abort = new AbortController();
    abort.abort();
    const answer = keyring.handleRequest({
      address: account.address,
      request: anyRequest(account),
      opts: { signal: abort.signal },
    });
    const code = account.methods.length > 0 ? 'aborted' : undefined;
    await ensureRejects(answer, code, 'An aborted request');
  },

  'refuses requests once destroyed': async ({ keyring, account }) => {
    await keyring.destroy();
    const request = anyRequest(account);
    const answer = keyring.handleRequest({ address: account.address, request });
    await ensureRejects(answer, 'locked', 'A request after `destroy`');
  },
};

function samples(address: string): KeyringRequest[] {
  const transaction = { chainId: 137, nonce: 1, gas: 21_000, to: STRANGER };
  const fields = [{ name: 'note', type: 'string', value: 'hi' }];
  const typed = {
    types: { Note: [{ name: 'text', type: 'string' }] },
    primaryType: 'Note',
    domain: { name: 'Contract', chainId: 1 },
    message: { text: 'hi' },
  };
  const fees = { maxFeePerGas: 9, maxPriorityFeePerGas: 2 };
  const calls: [string, ...unknown[]][] = [
    ['personal_sign', '0x68ff', address],
    ['personal_sign', 'aaaa', address],
    ['eth_signTransaction', { ...transaction, gasPrice: 9 }],
    ['eth_signTransaction', { ...transaction, ...fees }],
    ['eth_signTypedData', fields, address],
    ['eth_signTypedData_v1', fields, address],
    ['eth_signTypedData_v3', address, typed],
    ['eth_signTypedData_v4', address, JSON.stringify(typed)],
    ['eth_sign', address, `0x${'ab'.repeat(32)}`],
    // A revocation, which is the one authorization that every device allows.
    [
      'eth_signEip7702Authorization',
      { chainId: 1, address: `0x${'00'.repeat(20)}`, nonce: 0 },
    ],
  ];
  return calls.map(([method, ...params]) => ({ method, params }));
}

function listed({ address, type, methods }: KeyringAccount): KeyringRequest[] {
  return type === ETH_ACCOUNT_TYPE
    ? samples(address).filter(({ method }) => methods.includes(method))
    : [];
}

function anyRequest(account: KeyringAccount): KeyringRequest {
  const method = account.methods[0] ?? 'personal_sign';
  return listed(account)[0] ?? { method, params: [] };
}

async function ensureSigns(
  keyring: Keyring,
  account: KeyringAccount,
): Promise<void> {
  const { address } = account;
  for (const request of listed(account)) {
    const result = await keyring.handleRequest({ address, request });
    ensure(
      typeof result === 'string' && isResult(result, request, address),
      `The result of ${request.method} is not that request signed by ${address}, in lower-case hex with a low \`s\` and the right \`v\`.`,
    );
  }
}

/** Whether the result's own `r` and `s` are the account's, and rebuild it exactly. */
function isResult(
  result: string,
  request: KeyringRequest,
  address: string,
): boolean {
  const parsed = parseRequest(request, address);
  try {
    const signature =
      'transaction' in parsed
        ? lastTwoItems(result.replace(/^0x02/u, '0x'))
        : { r: result.slice(2, 66), s: result.slice(66, 130) };
    return (
      'digest' in parsed && buildVerifiedResult(parsed, signature) === result
    );
  } catch {
    return false;
  }
}

function lastTwoItems(encoded: string): OutsideSignature {
  const items: unknown = RLP.decode(encoded);
  const [r, s] = isList(items) ? items.slice(-2) : [];
  return isBytes(r) && isBytes(s) ? { r, s } : { r: 0n, s: 0n };
}
