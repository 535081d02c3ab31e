import { vaultDamaged } from './errors.js';

/** Whole base64 groups, and few enough arguments for any engine's call stack. */
const CHUNK = 3 * 2048;

export function readBase64(value: unknown, field: string): string {
  if (typeof value !== 'string' || value === '' || /[^\w\s+/=-]/u.test(value)) {
    throw notBase64(field);
  }
  return value;
}

export function decodeBase64(value: unknown, field: string): Uint8Array {
  const text = readBase64(value, field);
  try {
    return Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0));
  } catch {
    throw notBase64(field);
  }
}

export function toBase64(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += CHUNK) {
    text += btoa(String.fromCharCode(...bytes.subarray(at, at + CHUNK)));
  }
  return text;
}

/** As lenient as browser-passworder: either alphabet, with any spacing and padding. */
export function fromBase64(text: string, field: string): Uint8Array {
  const digits = text
    .replace(/[\s=]/gu, '')
    .replace(/-/gu, '+')
    .replace(/_/gu, '/');
  return decodeBase64(
    digits.padEnd(Math.ceil(digits.length / 4) * 4, '='),
    field,
  );
}

function notBase64(field: string): Error {
  return vaultDamaged(`its \`${field}\` is missing or is not base64`);
}
