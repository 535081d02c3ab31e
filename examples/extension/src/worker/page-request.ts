// A page may send any text. Parsed, 30 MB of `{}` would take 600 MB, so it is measured first.
import { ProviderError } from 'keyward/wallet';
import type { Provider } from 'keyward/wallet';

type Request = { method: string; params: unknown };

type SizeLimit = { characters: number; values: number };

const MIB = 1024 * 1024;

// The most that the wallet takes in any request. It has lower limits for some methods.
const WITHOUT_PERMISSION = { characters: 16 * MIB, values: 500_000 };
const WITH_PERMISSION = { characters: 64 * MIB, values: 2_000_000 };

/** Undefined if the text is not a request. Only its start is read. */
export function requestId(text: string): number | undefined {
  const [, id] = /^\{"kind":"request","id":(-?\d{1,16})[,}]/u.exec(text) ?? [];
  return id === undefined ? undefined : Number(id);
}

/** Rejects if the text is too large or is not JSON. The wallet checks `method` and `params`. */
export async function parseRequest(
  text: string,
  provider: Provider,
): Promise<Request> {
  const isAllowed =
    fits(text, WITHOUT_PERMISSION) ||
    ((await hasPermission(provider)) && fits(text, WITH_PERMISSION));
  if (!isAllowed) {
    throw new ProviderError(
      -32005,
      'The request is too large. Send a smaller one.',
    );
  }
  const parse: (json: string) => Record<string, unknown> = JSON.parse;
  try {
    const { method, params } = parse(text);
    return { method: typeof method === 'string' ? method : '', params };
  } catch {
    throw new ProviderError(-32700, 'The request is not JSON.');
  }
}

async function hasPermission(provider: Provider): Promise<boolean> {
  const held = await provider.request({ method: 'wallet_getPermissions' });
  return Array.isArray(held) && held.length > 0;
}

/** Outside strings, each comma and each opening bracket starts at most one value. */
function fits(json: string, limit: SizeLimit): boolean {
  if (json.length > limit.characters) {
    return false;
  }
  let values = 0;
  let isInString = false;
  for (let index = 0; index < json.length && values <= limit.values; index++) {
    const character = json[index];
    if (character === '"') {
      isInString = !isInString;
    } else if (isInString) {
      index += character === '\\' ? 1 : 0;
    } else if (character === ',' || character === '[' || character === '{') {
      values += 1;
    }
  }
  return values <= limit.values;
}
