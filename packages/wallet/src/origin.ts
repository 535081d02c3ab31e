import { revealHidden } from '@keyward/confirmations';
import { invalidInput } from '@keyward/keyring-api/internal';

// By pattern, because React Native's `URL` is incomplete.
const ORIGIN =
  /^(https?|(?:chrome|moz|safari-web)-extension):\/\/([a-z\d_.-]{1,253}|\[[a-f\d:.]{2,45}\])(?::(\d{1,5}))?(?:[/?#]|$)/u;

/** The origin of a URL, as a browser writes it. Pages with an opaque origin cannot be told apart. */
export function readOrigin(value: unknown): string {
  const url = typeof value === 'string' ? toAscii(value) : '';
  const [, scheme, host, digits] = ORIGIN.exec(url.toLowerCase()) ?? [];
  const port = digits === undefined ? undefined : Number(digits);
  if (!scheme || !host || (port ?? 0) > 65_535) {
    throw invalidInput(
      '`origin` must be an http, https or extension origin, such as https://dapp.example, with no user name. Pages with an opaque origin (null, file:, data:) get no provider.',
    );
  }
  const isUsual =
    port === undefined ||
    (scheme === 'https' && port === 443) ||
    (scheme === 'http' && port === 80);
  return `${scheme}://${host}${isUsual ? '' : `:${port}`}`;
}

/** An international name becomes Punycode, so that it cannot pass for another. */
function toAscii(url: string): string {
  const [start = ''] = /^[^/]*\/\/[^/?#]*/u.exec(url) ?? [];
  if (/^[!-~]*$/u.test(start)) {
    return url;
  }
  try {
    const { href } = new URL(start);
    return revealHidden(start) === start ? href : '';
  } catch {
    return '';
  }
}
