import {
  invalidInput,
  isRecord,
  readOptions,
  readProgressOptions,
} from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';
import { bytesToHex, randomBytes } from '@noble/hashes/utils.js';

import { readAlerts } from './content.js';
import type { Alert } from './content.js';
import type { TemplateRequest } from './template.js';

export function readRequest(value: unknown): TemplateRequest & {
  alerts: Alert[];
  signal: AbortSignal | undefined;
} {
  const given = readOptions(
    value,
    ['id', 'origin', 'type', 'requestData', 'requestState', 'alerts', 'signal'],
    'A confirmation request',
  );
  return {
    // Random, so that a popup that outlives a restart cannot answer another request.
    id: readName(given.id ?? bytesToHex(randomBytes(16)), 'id'),
    origin: readName(given.origin, 'origin'),
    type: readName(given.type, 'type'),
    requestData: copyData(given.requestData ?? {}, 'requestData'),
    requestState: copyData(given.requestState ?? {}, 'requestState'),
    alerts: readAlerts(given.alerts ?? [], 'alerts'),
    signal: readProgressOptions(given).signal,
  };
}

export function readName(value: unknown, field: string): string {
  if (typeof value !== 'string' || value === '') {
    throw invalidInput(`\`${field}\` must be text that is not empty.`);
  }
  return value;
}

/** A copy, because the approval controller freezes what it is given. */
export function copyData(value: unknown, field: string): Record<string, Json> {
  try {
    const parse: (json: string) => Record<string, Json> = JSON.parse;
    const copy = parse(JSON.stringify(value));
    if (isRecord(copy)) {
      return copy;
    }
  } catch {
    // Reported below.
  }
  throw invalidInput(`\`${field}\` must be an object of JSON values.`);
}

export function checkOptions(options: unknown): void {
  const { onConfirmation, messenger } = readOptions(
    options,
    ['onConfirmation', 'messenger'],
    'Confirmations',
  );
  if (typeof onConfirmation !== 'function') {
    throw invalidInput(
      '`onConfirmation` must be a function that shows a confirmation to the user.',
    );
  }
  if (
    messenger !== undefined &&
    !(isRecord(messenger) && typeof messenger.publish === 'function')
  ) {
    throw invalidInput(
      '`messenger` must be a Messenger from @metamask/messenger, with the namespace Confirmations.',
    );
  }
}
