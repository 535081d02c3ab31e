import type { Alert } from '@keyward/confirmations';
import { withTimeout } from '@keyward/keyring-api/internal';
import type { TransactionRecord } from '@keyward/wallet';
import { tuple } from '@metamask/superstruct';
import type { Json } from '@metamask/utils';

import type { Asker, Host } from '../host.js';
import { parse } from '../parse.js';
import type { Listeners } from './listeners.js';
import { addAddressAudit } from './permissions.js';
import { audit, changeRecords, readRecords } from './records.js';

/** Past this, a plugin's oldest verdict is dropped. */
const MAX_AUDITS = 1000;

/** Less than the five seconds that the wallet waits for all alerts. */
const PATIENCE = 4000;

export async function addAudit(params: Json, asker: Asker): Promise<Json> {
  addAddressAudit.require(asker.snap);
  const [given] = parse(params, tuple([audit]), 'params of addAddressAudit');
  const { auditor, status, message } = given;
  const address = given.address.toLowerCase();
  await changeRecords(asker.host, asker.snap.id, ({ audits }) => ({
    audits: [
      ...audits.filter((at) => at.address !== address),
      { address, auditor, status, message },
    ].slice(-MAX_AUDITS),
  }));
  return null;
}

/** Tells plugins of a new transaction, and gives the verdicts on its recipient once auditors have answered. */
export async function auditTransaction(
  host: Host,
  listeners: Listeners,
  { id, origin, status, chainId, transaction }: TransactionRecord,
): Promise<Alert[]> {
  const meta = {
    id,
    origin,
    status,
    chainId,
    metamaskNetworkId: BigInt(chainId).toString(),
    time: Date.now(),
    txParams: transaction,
  };
  const lists = listeners.plugins().map(async (snap) => {
    const told = listeners.tell(snap, 'newUnapprovedTx', [meta]);
    const { to } = transaction;
    return addAddressAudit.of(snap) && typeof to === 'string'
      ? alertsOf(host, snap.id, to.toLowerCase(), told)
      : [];
  });
  return (await Promise.all(lists)).flat();
}

async function alertsOf(
  host: Host,
  pluginId: string,
  recipient: string,
  told: Promise<boolean>,
): Promise<Alert[]> {
  const hasAnswered = await withTimeout(told, PATIENCE).catch(() => false);
  const records = await readRecords(host, pluginId).catch(() => undefined);
  const verdict = records?.audits.find(({ address }) => address === recipient);
  // The first line is the wallet's, so a plugin cannot pass for another.
  const source = { type: 'field', label: 'Plugin', value: pluginId } as const;
  const alerts: Alert[] = [];
  if (verdict) {
    const isWarning = verdict.status === 'warning';
    alerts.push({
      id: `address-audit:${pluginId}`,
      severity: isWarning ? 'warning' : 'info',
      content: [
        source,
        { type: 'field', label: 'Calls itself', value: verdict.auditor },
        {
          type: 'field',
          label: isWarning ? 'Warns' : 'Approves',
          value: verdict.message,
        },
      ],
    });
  }
  if (!hasAnswered || !records) {
    const text =
      'This plugin did not finish its check of the recipient, so a warning may be missing.';
    alerts.push({
      id: `address-audit-failed:${pluginId}`,
      severity: 'warning',
      content: [source, { type: 'text', text }],
    });
  }
  return alerts;
}
