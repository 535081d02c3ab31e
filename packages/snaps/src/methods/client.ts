import { unknown } from '@metamask/superstruct';

import { toJson } from '../parse.js';
import * as plain from '../permissions/plain.js';
import { defineMethod } from './method.js';

export const getPreferences = defineMethod({
  names: ['snap_getPreferences'],
  permissions: [plain.getPreferences],
  params: unknown(),
  run(_params, { host }) {
    const { locale = 'en', currency = 'usd' } =
      host.settings.getPreferences?.() ?? {};
    return toJson({ locale, currency }, 'preferences');
  },
});

/** Published snaps report to MetaMask's telemetry, and fail without an answer. */
export const telemetry = defineMethod({
  names: [
    'snap_startTrace',
    'snap_endTrace',
    'snap_trackError',
    'snap_trackEvent',
  ],
  permissions: [],
  params: unknown(),
  run: () => null,
});
