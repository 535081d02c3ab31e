// Runs in the page's own world, and announces the provider by EIP-6963.
import { withPluginApi } from 'keyward/snaps';

import icon from '../../static/icon.svg';
import { createProvider } from './provider.js';

/** `crypto.randomUUID` is missing on http pages. Every object URL ends in a version 4 UUID. */
function randomUuid(): string {
  const url = URL.createObjectURL(new Blob());
  URL.revokeObjectURL(url);
  return url.slice(-36);
}

const detail = Object.freeze({
  info: Object.freeze({
    uuid: crypto.randomUUID?.() ?? randomUuid(),
    name: 'Keyward example',
    rdns: 'org.example.keyward',
    icon,
  }),
  // Functions cannot cross a port, so `requestIndex` is made in the page.
  provider: withPluginApi(createProvider()),
});

function announce(): void {
  dispatchEvent(new CustomEvent('eip6963:announceProvider', { detail }));
}

addEventListener('eip6963:requestProvider', announce);
announce();
