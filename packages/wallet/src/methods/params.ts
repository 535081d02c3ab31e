import { isList, isRecord } from '@keyward/keyring-api/internal';

import { invalidParams } from '../errors.js';
import type { Call } from '../parts.js';

export function paramList({ method, params }: Call): unknown[] {
  if (!isList(params)) {
    throw invalidParams(`\`params\` of ${method} must be an array.`);
  }
  return params;
}

/** The object in `[object]`. */
export function firstParam(call: Call): Record<string, unknown> {
  const [first] = paramList(call);
  if (!isRecord(first)) {
    throw invalidParams(`\`params[0]\` of ${call.method} must be an object.`);
  }
  return first;
}
