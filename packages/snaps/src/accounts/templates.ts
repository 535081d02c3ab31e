import type { Alert, Content, Template } from '@keyward/confirmations';
import { array, optional, string, type } from '@metamask/superstruct';

import { parse } from '../parse.js';
import { SnapConfirmationType } from '../ui/templates.js';

const account = type({
  address: string(),
  type: string(),
  methods: array(string()),
  scopes: array(string()),
});

const change = type({ snapId: string(), account, before: account });

const redirect = type({
  snapId: string(),
  address: string(),
  url: optional(string()),
  message: optional(string()),
});

const removal = type({ snapId: string(), addresses: array(string()) });

/** Fields reveal line breaks, so a snap's text cannot forge a line. */
function page(
  heading: string,
  fields: [label: string, value: string | undefined][],
): Content[] {
  return [
    { type: 'heading', text: heading },
    ...fields.flatMap(([label, value]): Content[] =>
      value ? [{ type: 'field', label, value }] : [],
    ),
  ];
}

function alerts(
  id: string,
  severity: Alert['severity'],
  text: string,
): Alert[] {
  return [{ id, severity, content: [{ type: 'text', text }] }];
}

function keyLoss(): Alert[] {
  return alerts(
    'snap-account-keys',
    'danger',
    'Keys that only this snap holds will be lost for good, with all that they own. Your recovery phrase may not restore them. Export them or move the funds first.',
  );
}

function compare(before: string[], after: string[]): string {
  const [was, is] = [before.join(', ') || 'None', after.join(', ') || 'None'];
  return was === is ? is : `${was} → ${is}`;
}

function changeTemplate(
  heading: string,
  submitText: string,
  getAlerts: () => Alert[],
): Template {
  return {
    getValues({ requestData }) {
      const data = parse(requestData, change, 'account change');
      const { before, account: after } = data;
      return {
        submitText,
        content: page(heading, [
          ['Snap', data.snapId],
          ['Address', after.address],
          ['Type', after.type],
          ['Chains', compare(before.scopes, after.scopes)],
          ['Methods', compare(before.methods, after.methods)],
        ]),
      };
    },
    getAlerts,
  };
}

export function accountTemplates(): Record<string, Template> {
  const { AddAccount, UpdateAccount, DeleteAccount, Redirect, Remove } =
    SnapConfirmationType;
  return {
    [AddAccount]: changeTemplate('Add account', 'Add', () =>
      alerts(
        'snap-account-custody',
        'warning',
        'The snap controls this account, and can spend what is sent to it. Your recovery phrase may not restore it.',
      ),
    ),
    [UpdateAccount]: changeTemplate('Change account', 'Change', () => []),
    [DeleteAccount]: changeTemplate('Delete account', 'Delete', keyLoss),
    [Redirect]: {
      getValues({ requestData }) {
        const data = parse(requestData, redirect, 'redirect');
        return {
          submitText: 'Keep waiting',
          cancelText: 'Cancel request',
          content: page('The snap needs another step', [
            ['Snap', data.snapId],
            ['Address', data.address],
            ['Message from the snap', data.message],
            ['Go on at', data.url],
          ]),
        };
      },
    },
    [Remove]: {
      getValues({ requestData }) {
        const { snapId, addresses } = parse(requestData, removal, 'removal');
        return {
          submitText: 'Remove',
          content: page('Remove snap and its accounts', [
            ['Snap', snapId],
            ...addresses.map((each): [string, string] => ['Account', each]),
          ]),
        };
      },
      getAlerts: keyLoss,
    },
  };
}
