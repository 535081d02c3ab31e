import { ConfirmationType } from '@keyward/confirmations';
import type { AccountChoice } from '@keyward/confirmations';
import { copyData } from '@keyward/confirmations/internal';
import { invalidInput, isList } from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import { ask } from '../ask.js';
import {
  Code,
  InternalFailure,
  invalidParams,
  ProviderError,
} from '../errors.js';
import type { Call, Method, Parts } from '../parts.js';
import { accountCaveats, ACCOUNTS } from '../permissions.js';
import { lookUp } from '../plugin.js';
import type { Caveat } from '../sites.js';
import { firstParam } from './params.js';

const MAX_PERMISSIONS = 32;

type Connecting = { done: Promise<void>; signal: AbortSignal };

export function connectMethods(parts: Parts): Record<string, Method> {
  const { permissions } = parts;
  // Pages often ask twice at once. They get one prompt.
  const connecting = new Map<string, Connecting>();
  const connect = async (call: Call): Promise<void> => {
    const { origin, signal } = call;
    const current = connecting.get(origin);
    if (current && !current.signal.aborted) {
      return current.done;
    }
    const done = requestPermissions(parts, call, { [ACCOUNTS]: {} });
    connecting.set(origin, { done, signal });
    return done.finally(() => {
      if (connecting.get(origin)?.done === done) {
        connecting.delete(origin);
      }
    });
  };
  return {
    eth_accounts: ({ origin }) => permissions.accounts(origin),
    eth_coinbase: ({ origin }) => permissions.accounts(origin)[0] ?? null,

    eth_requestAccounts: async (call) => {
      const { origin } = call;
      if (permissions.accounts(origin).length === 0) {
        await call.needUser();
      }
      if (permissions.accounts(origin).length === 0) {
        await connect(call);
      }
      return permissions.accounts(origin);
    },

    wallet_getPermissions: ({ origin }) => permissions.listForDapp(origin),

    wallet_requestPermissions: async (call) => {
      const wanted = readWanted(call);
      const names = Object.keys(wanted);
      const unknown = names.find(
        (name) => name !== ACCOUNTS && !lookUp(parts.plugin?.permissions, name),
      );
      if (unknown !== undefined) {
        const shown = /^[\w:]{1,64}$/u.test(unknown) ? unknown : 'of that name';
        throw invalidParams(
          `This wallet has no permission ${shown}. Ask for eth_accounts.`,
        );
      }
      await call.needUser();
      await requestPermissions(parts, call, wanted);
      return permissions
        .listForDapp(call.origin)
        .filter(({ parentCapability }) => names.includes(parentCapability));
    },

    wallet_revokePermissions: async (call) => {
      await permissions.revoke(call.origin, Object.keys(readWanted(call)));
      return null;
    },
  };
}

function readWanted(call: Call): Record<string, Json> {
  const wanted = copyData(firstParam(call), 'params[0]');
  const { length } = Object.keys(wanted);
  if (length === 0 || length > MAX_PERMISSIONS) {
    throw invalidParams(
      '`params[0]` must name from 1 to 32 permissions, as in { eth_accounts: {} }.',
    );
  }
  return wanted;
}

async function requestPermissions(
  parts: Parts,
  { origin, signal }: Call,
  wanted: Record<string, Json>,
): Promise<void> {
  const { permissions, messenger, lifetime, plugin } = parts;
  const extras = Object.entries(wanted).flatMap(([name, params]) => {
    const spec = name !== ACCOUNTS && lookUp(plugin?.permissions, name);
    return spec ? [{ spec, call: { origin, name, params, signal } }] : [];
  });
  const described = await lifetime.race(
    Promise.all(
      extras.map(async ({ spec, call }) => ({
        name: call.name,
        description: await spec.describe(call),
      })),
    ),
    signal,
  );

  const wantsAccounts = ACCOUNTS in wanted;
  let shown = wantsAccounts ? choices(parts, origin) : [];
  if (wantsAccounts && shown.length === 0) {
    throw new ProviderError(
      Code.Unauthorized,
      'The wallet has no account to offer. Ask the user to add one.',
    );
  }
  const answer = await ask(
    parts,
    {
      origin,
      type: ConfirmationType.Connect,
      requestData: { permissions: described },
      requestState: wantsAccounts ? { accounts: shown } : {},
      signal,
    },
    ({ id, update }) => {
      const refresh = (): void => {
        if (
          wantsAccounts &&
          parts.controller.state.isUnlocked &&
          parts.confirmations.list().some((view) => view.id === id)
        ) {
          shown = choices(parts, origin);
          update({ accounts: shown });
        }
      };
      messenger.subscribe('KeyringController:stateChange', refresh);
      return () =>
        messenger.unsubscribe('KeyringController:stateChange', refresh);
    },
  );

  const chosen = wantsAccounts
    ? readChosen(answer ?? ticked(shown, permissions.accounts(origin)), shown)
    : [];
  const grants = new Map<string, Caveat[]>();
  for (const { spec, call } of extras) {
    grants.set(
      call.name,
      await lifetime.race(spec.grant?.(call) ?? [], signal),
    );
  }
  lifetime.check(signal);
  if (wantsAccounts) {
    grants.set(ACCOUNTS, accountCaveats(chosen));
  }
  await permissions.grant(origin, Object.fromEntries(grants));
  // An account may have been removed since the answer.
  await permissions.forgetGone();
}

function choices({ permissions }: Parts, origin: string): AccountChoice[] {
  const granted = permissions.accounts(origin);
  return permissions.offered().map(({ address, name }, index) => ({
    address,
    name,
    selected: granted.length > 0 ? granted.includes(address) : index === 0,
  }));
}

/** In the order of the earlier grant, as a dapp takes the first for the active account. */
function ticked(shown: AccountChoice[], granted: string[]): string[] {
  const addresses = new Set(
    shown.filter(({ selected }) => selected).map(({ address }) => address),
  );
  return [...new Set([...granted, ...addresses])].filter((address) =>
    addresses.has(address),
  );
}

function readChosen(given: unknown, shown: AccountChoice[]): string[] {
  const offered = shown.map(({ address }) => address);
  const chosen = (isList(given) ? given : [given]).map((address) =>
    typeof address === 'string' ? address.toLowerCase() : '',
  );
  if (chosen.length === 0) {
    throw new ProviderError(Code.UserRejected, 'The user chose no account.');
  }
  if (!chosen.every((address) => offered.includes(address))) {
    const cause = invalidInput(
      "A connection's `onSubmit` takes a list of addresses from those shown, or nothing for those shown as selected.",
    );
    throw new InternalFailure(cause.message, { cause });
  }
  return [...new Set(chosen)];
}
