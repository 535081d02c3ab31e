import {
  invalidInput,
  isRecord,
  readOptions,
} from '@keyward/keyring-api/internal';

import type { Fetch } from './download.js';
import { readDuration } from './duration.js';
import type { SnapLoader } from './loaders/loader.js';
import type { SnapRuntime } from './runtime.js';

export type SnapHostOptions = {
  runtime: SnapRuntime;
  load: SnapLoader;
  /** For snaps with network access. The wallet's by default. */
  fetch?: Fetch;
  /** Milliseconds for one call, unless a manifest sets `maxRequestTime`. 60,000. */
  requestTime?: number;
  /** Milliseconds without a call after which a snap is stopped. 30,000. */
  idleTime?: number;
  /** Milliseconds until an account snap must have answered a request. An hour. */
  pendingTime?: number;
  /** What `snap_getPreferences` answers, over `en` and `usd`. */
  getPreferences?: () => { locale?: string; currency?: string };
  /** Hears snaps' consoles and crashes, for debugging. A snap may log its secrets. */
  onLog?: (entry: { snapId: string; level: string; text: string }) => void;
};

export type Settings = SnapHostOptions & {
  requestTime: number;
  idleTime: number;
  pendingTime: number;
};

export function readSettings(options: SnapHostOptions): Settings {
  const { runtime, load, requestTime, idleTime, pendingTime, ...callbacks } =
    readOptions(
      options,
      [
        'runtime',
        'load',
        'fetch',
        'requestTime',
        'idleTime',
        'pendingTime',
        'getPreferences',
        'onLog',
      ],
      'snapHost',
    );
  if (!isRecord(runtime) || typeof runtime.start !== 'function') {
    throw invalidInput(
      '`runtime` must be a snap runtime, such as workerRuntime() from keyward/snaps/node.',
    );
  }
  if (typeof load !== 'function') {
    throw invalidInput(
      '`load` must be a function, such as npmLoader({ registry }).',
    );
  }
  for (const [name, callback] of Object.entries(callbacks)) {
    if (callback !== undefined && typeof callback !== 'function') {
      throw invalidInput(`\`${name}\` must be a function, or be left out.`);
    }
  }
  return {
    ...options,
    requestTime: readDuration(requestTime, 'requestTime', 60_000),
    idleTime: readDuration(idleTime, 'idleTime', 30_000),
    pendingTime: readDuration(pendingTime, 'pendingTime', 3_600_000),
  };
}
