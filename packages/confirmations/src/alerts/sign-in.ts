import type { Alert } from '../content.js';
import { withoutHidden } from '../hidden-characters.js';
import { address, alert, field } from '../nodes.js';

// Looser than EIP-4361's grammar, because some servers are too.
const HEADER =
  / wants you to sign in with your \w{1,20} account:?\s{0,8}(0x[0-9a-f]{40})?/giu;

const AUTHORITY = /^(?:([a-z][a-z\d+.-]*):\/\/)?(.*?)(?::(\d+))?$/u;

const LOOPBACK = /^(?:(?:.+\.)?localhost|127(?:\.\d+){3}|\[::1\])$/u;

type Site = { scheme: string | undefined; host: string; port?: string };

/** Warns of an EIP-4361 message that would sign in to another site, or as another account. */
export function signInAlerts(
  message: string,
  origin: string,
  account: string,
): Alert[] {
  const words = withoutHidden(message);
  const asker = readSite(origin);
  const alerts = new Map<string, Alert>();
  for (const { index, 1: signer } of words.matchAll(HEADER)) {
    const before = words.slice(Math.max(0, index - 300), index);
    const domain = before.slice(before.lastIndexOf(' ') + 1);
    const found = [
      siteAlert(domain, asker, origin),
      signer && signer.toLowerCase() !== account
        ? alert(
            'sign-in-address',
            'warning',
            'This message signs in as another account than the one that would sign it.',
            [address('Account in the message', signer.toLowerCase())],
          )
        : undefined,
    ];
    for (const item of found) {
      if (item && !alerts.has(item.id)) {
        alerts.set(item.id, item);
      }
    }
  }
  return [...alerts.values()];
}

function siteAlert(
  domain: string,
  asker: Site,
  origin: string,
): Alert | undefined {
  const named = readSite(domain);
  const usualPort = asker.scheme === 'http' ? '80' : '443';
  const sites = [field('Signs in to', domain), field('Asked by', origin)];
  if (
    named.host !== asker.host ||
    (named.scheme ?? asker.scheme) !== asker.scheme ||
    (named.port ?? usualPort) !== (asker.port ?? usualPort)
  ) {
    return alert(
      'sign-in-domain',
      'danger',
      'This message signs in to another site than the one that asks. Whoever gets the signature can act as you there.',
      sites,
    );
  }
  // A message that names no scheme is for https.
  if (!named.scheme && asker.scheme === 'http' && !LOOPBACK.test(asker.host)) {
    return alert(
      'sign-in-scheme',
      'warning',
      'This message signs in to a secure site, but the page that asks is not secure and may have been tampered with.',
      sites,
    );
  }
  return undefined;
}

function readSite(site: string): Site {
  const [, scheme, host = '', port] = AUTHORITY.exec(site.toLowerCase()) ?? [];
  return { scheme, host, port };
}
