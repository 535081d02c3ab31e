import { h } from '../dom.js';
import { qrScanner } from '../qr-scanner.js';
import type { Go } from '../route.js';
import { button, screen } from '../widgets.js';
import { call } from '../worker-client.js';

/** The toolbar's popup cannot ask for the camera, so pairing moves to a tab. */
export async function startPairing(go: Go): Promise<void> {
  if (await chrome.tabs.getCurrent()) {
    go({ name: 'pair' });
  } else {
    await chrome.tabs.create({ url: 'popup.html#pair' });
  }
}

export function pairScreen(go: Go, signal: AbortSignal): HTMLElement {
  return screen(
    [
      h('h1', '', 'Pair a QR device'),
      h(
        'p',
        'muted',
        'On a device such as Keystone or AirGap, choose to connect a wallet, and scan the code that it shows. Its keys never leave it.',
      ),
      qrScanner(async (ur) => {
        await call('pairQrDevice', { ur });
        go({ name: 'home' });
      }, signal),
    ],
    [button('Back', () => go({ name: 'home' }))],
  );
}
