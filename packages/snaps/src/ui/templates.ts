import type { Alert, Content, Template } from '@keyward/confirmations';
import { array, boolean, nullable, string, type } from '@metamask/superstruct';
import type { Infer } from '@metamask/superstruct';

import { parse } from '../parse.js';
import { footerOf, toContent, wordsOf } from './content.js';
import { readChildren } from './element.js';

/** The confirmations that the snap host adds. */
export enum SnapConfirmationType {
  Install = 'snap-install',
  Update = 'snap-update',
  Connect = 'snap-connect',
  Dialog = 'snap-dialog',
  // For snaps that hold accounts. The origin of each is the snap's id.
  AddAccount = 'snap-account-add',
  UpdateAccount = 'snap-account-update',
  DeleteAccount = 'snap-account-delete',
  Redirect = 'snap-account-redirect',
  Remove = 'snap-remove',
}

const proposal = type({
  snapId: string(),
  name: string(),
  description: string(),
  version: string(),
  previousVersion: nullable(string()),
  grants: array(
    type({ text: string(), givesKeys: boolean(), isNew: boolean() }),
  ),
  unsupportedPermissions: array(string()),
  /** The site that approval connects, if one asked. */
  site: nullable(string()),
});

/** The `requestData` of an installation, an update and a connection. */
export type Proposal = Infer<typeof proposal>;

const dialog = type({ kind: string(), placeholder: string(), name: string() });

function lines(texts: string[]): Content[] {
  return texts.map((text) => ({ type: 'text', text }));
}

/** As fields, whose line breaks are revealed, so that a manifest cannot forge a line. */
function list(label: string, grants: Proposal['grants']): Content[] {
  const content = grants.map(({ text }): Content => ({
    type: 'field',
    label: 'May',
    value: text,
  }));
  return content.length > 0 ? [{ type: 'section', label, content }] : [];
}

function alertsOf({ grants, unsupportedPermissions }: Proposal): Alert[] {
  const alerts: Alert[] = [];
  if (grants.some(({ givesKeys }) => givesKeys)) {
    alerts.push({
      id: 'snap-keys',
      severity: 'danger',
      content: lines([
        'This snap gets private keys from your recovery phrases, and can spend what those keys hold on other chains.',
      ]),
    });
  }
  if (unsupportedPermissions.length > 0) {
    alerts.push({
      id: 'snap-unsupported-permissions',
      severity: 'info',
      content: [
        ...lines(['Parts of this snap may not work in this wallet.']),
        {
          type: 'field',
          label: 'Not supported, and not granted',
          value: unsupportedPermissions.join(', '),
        },
      ],
    });
  }
  return alerts;
}

function proposalTemplate(heading: string, submitText: string): Template {
  return {
    getValues({ requestData }) {
      const data = parse(requestData, proposal, 'proposal');
      const { version, previousVersion, grants } = data;
      const fields = {
        Snap: data.snapId,
        'Calls itself': data.name,
        Description: data.description,
        Version: previousVersion ? `${previousVersion} → ${version}` : version,
        'Connects to': data.site,
      };
      return {
        submitText,
        content: [
          { type: 'heading', text: heading },
          ...Object.entries(fields).flatMap(([label, value]): Content[] =>
            value ? [{ type: 'field', label, value }] : [],
          ),
          ...list(
            'New permissions',
            grants.filter(({ isNew }) => isNew),
          ),
          ...list(
            'Already allowed',
            grants.filter(({ isNew }) => !isNew),
          ),
        ],
      };
    },
    getAlerts: ({ requestData }) =>
      alertsOf(parse(requestData, proposal, 'proposal')),
  };
}

const dialogTemplate: Template = {
  getValues({ requestData, requestState }) {
    const { kind, placeholder, name } = parse(requestData, dialog, 'dialog');
    const nodes = readChildren(requestState.ui);
    const content = toContent(nodes);
    if (kind === 'prompt') {
      content.push({ type: 'input', label: placeholder, secret: false });
    }
    const { cancel, submit } = kind === 'custom' ? footerOf(nodes) : {};
    const isQuestion = kind === 'confirmation';
    return {
      // The first line is the wallet's, so a snap cannot pass for its prompts.
      content: [
        { type: 'field', label: 'Message from the snap', value: name },
        ...content,
      ],
      submitText: submit ? wordsOf(submit) : isQuestion ? 'Approve' : 'OK',
      cancelText: cancel ? wordsOf(cancel) : isQuestion ? 'Reject' : 'Close',
    };
  },
};

export function snapTemplates(): Record<string, Template> {
  return {
    [SnapConfirmationType.Install]: proposalTemplate('Install snap', 'Install'),
    [SnapConfirmationType.Update]: proposalTemplate('Update snap', 'Update'),
    [SnapConfirmationType.Connect]: proposalTemplate(
      'Connect to snap',
      'Connect',
    ),
    [SnapConfirmationType.Dialog]: dialogTemplate,
  };
}
