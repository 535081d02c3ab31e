// Keyrings take one form of each request. These are the others that dapps
// send, where only one meaning is possible. The result is what the user sees.
import { isEthereumAddress, isRecord } from '@keyward/keyring-api/internal';

type Request = { method: string; params: unknown[] };

export function usualRequest(method: string, params: unknown[]): Request {
  const [first, second] = params;
  const isSignerFirst =
    isEthereumAddress(first) &&
    second !== undefined &&
    !isEthereumAddress(second);
  switch (method) {
    case 'personal_sign':
      return {
        method,
        params: isSignerFirst ? [second, first] : [first, second],
      };
    case 'eth_signTypedData':
      // With the signer first, it is the method as EIP-712 defines it.
      return isSignerFirst
        ? usualRequest('eth_signTypedData_v4', params)
        : { method, params };
    case 'eth_signTypedData_v3':
    case 'eth_signTypedData_v4':
      return { method, params: [first, parsedIfJson(second)] };
    default:
      return { method, params };
  }
}

function parsedIfJson(value: unknown): unknown {
  try {
    const parsed: unknown =
      typeof value === 'string' ? JSON.parse(value) : value;
    return isRecord(parsed) ? parsed : value;
  } catch {
    // The keyrings' parser reports it.
    return value;
  }
}
