import * as accountEvents from '../accounts/events.js';
import * as accounts from './accounts.js';
import * as client from './client.js';
import * as dialog from './dialog.js';
import * as entropy from './entropy.js';
import type { Method } from './method.js';
import * as otherSnaps from './other-snaps.js';
import * as state from './state.js';

/** Each module exports methods and nothing else. */
const MODULES: Record<string, Method>[] = [
  accountEvents,
  accounts,
  client,
  dialog,
  entropy,
  otherSnaps,
  state,
];

export function findMethod(name: string): Method | undefined {
  return MODULES.flatMap((each) => Object.values(each)).find(({ names }) =>
    names.includes(name),
  );
}
