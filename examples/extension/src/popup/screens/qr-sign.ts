import type { QrSignRequest } from 'keyward/keyring-qr';

import { h } from '../dom.js';
import { qrDisplay } from '../qr-display.js';
import { qrScanner } from '../qr-scanner.js';
import { button, screen } from '../widgets.js';
import { call } from '../worker-client.js';

export function qrSignScreen(
  { requestId, payload }: QrSignRequest,
  signal: AbortSignal,
): HTMLElement {
  return screen(
    [
      h('h1', '', 'Sign on your device'),
      h('p', 'muted', 'Scan this with the device, then scan its answer.'),
      qrDisplay(payload, signal),
      qrScanner(async (ur) => call('resolveScan', { ur }), signal),
    ],
    [button('Cancel', async () => call('cancelScan', { requestId }))],
  );
}
