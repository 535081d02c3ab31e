import { invalidInput } from '@keyward/keyring-api/internal';

// By pattern, because React Native's `URL` is incomplete.
const HTTP_URL = /^https?:\/\/[^\s/?#@]+(?:[/?#]\S*)?$/iu;

export function readRpcUrl(value: unknown, field: string): string {
  if (typeof value !== 'string' || !HTTP_URL.test(value)) {
    throw invalidInput(
      `\`${field}\` must be an http or https URL with no spaces, user name or password. To send a header, wrap \`fetch\`.`,
    );
  }
  return value;
}

/** Hides the parts of a URL that may be an API key, since some nodes quote theirs. */
export function redactor(url: string): (text: string) => string {
  const [path = '', ...query] = url
    .replace(/^\w+:\/\/[^/?#]*/u, '')
    .split(/[?&#]/u);
  // Shorter parts are words such as `v3` and `mainnet`, which messages need.
  const secrets = [
    ...path.split('/'),
    ...query.map((pair) => pair.slice(pair.indexOf('=') + 1)),
  ]
    .flatMap((part) => [part, decoded(part)])
    .filter((part) => part.length >= 8);
  return (text) =>
    [url, ...secrets].reduce(
      (rest, secret) => rest.split(secret).join('[hidden]'),
      text,
    );
}

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}
