import type { Alert } from '@keyward/confirmations';
import { alert, readAlerts } from '@keyward/confirmations/internal';
import { withTimeout } from '@keyward/keyring-api/internal';

import type { Call, Parts } from '../parts.js';
import type { TransactionRecord } from './record.js';

const PLUGIN_PATIENCE_MS = 5000;

export function nonceAlerts(nonce: bigint, next: bigint): Alert[] {
  if (nonce === next) {
    return [];
  }
  const effect =
    nonce < next
      ? 'It is in use, so this replaces a pending transaction or fails.'
      : 'This transaction will wait, and can be mined at any time after those before it.';
  const words = `The site chose nonce ${nonce}, but the next is ${next}. ${effect}`;
  return [alert('unusual-nonce', 'warning', words)];
}

export async function pluginAlerts(
  { plugin, lifetime }: Parts,
  { signal }: Call,
  record: TransactionRecord,
): Promise<Alert[]> {
  if (!plugin?.getTransactionAlerts) {
    return [];
  }
  try {
    const alerts = lifetime.race(plugin.getTransactionAlerts(record), signal);
    return readAlerts(await withTimeout(alerts, PLUGIN_PATIENCE_MS), 'alerts');
  } catch {
    const words =
      'A check of this transaction failed, so warnings may be missing.';
    return [alert('check-failed', 'warning', words)];
  }
}
