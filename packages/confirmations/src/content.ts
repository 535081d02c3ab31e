import {
  invalidInput,
  isList,
  isRecord,
  readString,
} from '@keyward/keyring-api/internal';

import { revealHidden, revealHiddenInBlock } from './hidden-characters.js';

export type AccountChoice = {
  address: string;
  name: string;
  selected: boolean;
};

/** What a UI draws. Every string is plain text, never markup. */
export type Content =
  | { type: 'heading'; text: string }
  | { type: 'text'; text: string }
  | { type: 'field'; label: string; value: string }
  | { type: 'address'; label: string; address: string }
  | { type: 'code'; label: string; text: string }
  | { type: 'section'; label: string; content: Content[] }
  | { type: 'accounts'; accounts: AccountChoice[] }
  | { type: 'input'; label: string; secret: boolean };

export type Alert = {
  id: string;
  severity: 'info' | 'warning' | 'danger';
  content: Content[];
};

const SEVERITIES = ['danger', 'warning', 'info'] as const;

/** Above typed data's 64 levels, and an end to content that contains itself. */
const MAX_DEPTH = 80;

/** Checks and copies content. Revealing happens here, so that no template can forget it. */
export function readContent(
  value: unknown,
  path: string,
  depth = 0,
): Content[] {
  if (depth > MAX_DEPTH) {
    throw invalidInput('The content is over 80 sections deep. Flatten it.');
  }
  return readEach(value, path, (node, at) => readNode(node, at, depth));
}

/** Checks and copies alerts, and puts the gravest first. */
export function readAlerts(value: unknown, path: string): Alert[] {
  return readEach(value, path, (alert, at) => {
    const severity = SEVERITIES.find((known) => known === alert.severity);
    if (!severity) {
      throw invalidInput(`\`${at}.severity\` must be info, warning or danger.`);
    }
    return {
      id: readLine(alert.id, `${at}.id`),
      severity,
      content: readContent(alert.content, `${at}.content`),
    };
  }).sort(
    (a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity),
  );
}

export function readLine(value: unknown, field: string): string {
  return revealHidden(readString(value, field));
}

export function readEach<Item>(
  value: unknown,
  path: string,
  read: (item: Record<string, unknown>, path: string) => Item,
): Item[] {
  if (!isList(value)) {
    throw invalidInput(`\`${path}\` must be an array.`);
  }
  return Array.from(value, (item, index) => {
    if (!isRecord(item)) {
      throw invalidInput(`\`${path}[${index}]\` must be an object.`);
    }
    return read(item, `${path}[${index}]`);
  });
}

export function readChoices(value: unknown, path: string): AccountChoice[] {
  return readEach(value, path, (account, at) => ({
    address: readLine(account.address, `${at}.address`),
    name: readLine(account.name, `${at}.name`),
    selected: account.selected === true,
  }));
}

function readNode(
  node: Record<string, unknown>,
  path: string,
  depth: number,
): Content {
  const line = (key: string): string => readLine(node[key], `${path}.${key}`);
  const block = (): string =>
    revealHiddenInBlock(readString(node.text, `${path}.text`));
  const { type } = node;
  switch (type) {
    case 'heading':
      return { type, text: line('text') };
    case 'text':
      return { type, text: block() };
    case 'field':
      return { type, label: line('label'), value: line('value') };
    case 'address':
      return { type, label: line('label'), address: line('address') };
    case 'code':
      return { type, label: line('label'), text: block() };
    case 'section': {
      const content = readContent(node.content, `${path}.content`, depth + 1);
      return { type, label: line('label'), content };
    }
    case 'accounts':
      return { type, accounts: readChoices(node.accounts, `${path}.accounts`) };
    case 'input':
      return { type, label: line('label'), secret: node.secret === true };
    default:
      throw invalidInput(
        `\`${path}.type\` must be heading, text, field, address, code, section, accounts or input.`,
      );
  }
}
