// Finds secrets, in every spelling, in whatever a log or a crash report could show.
import { inspect } from 'node:util';

import { getBytes } from 'ethers';

/** A run of this many bytes gives a secret away. */
const RUN = 12;

const squeeze = (text) => text.replace(/\s+/gu, '').toLowerCase();

function spellings(bytes) {
  const runs = [];
  for (let at = 0; at + RUN <= bytes.length; at++) {
    const run = Buffer.from(bytes.subarray(at, at + RUN));
    runs.push(
      ...['utf8', 'hex', 'base64', 'base64url'].map((as) => run.toString(as)),
      run.join(),
    );
  }
  const number = BigInt(`0x${Buffer.from(bytes).toString('hex')}`);
  return [...runs, String(number)]
    .map(squeeze)
    .filter((text) => !text.includes('\ufffd'));
}

function views(value) {
  const shown = inspect(value, {
    showHidden: true,
    getters: true,
    showProxy: true,
    customInspect: false,
    depth: null,
    maxArrayLength: null,
    maxStringLength: null,
  });
  const all = [shown, inspect(value, { depth: null })];
  for (let error = value; error?.stack; error = error.cause) {
    all.push(error.message, error.stack);
  }
  try {
    // JSON writes a Uint8Array as an object with an entry for each byte.
    all.push(JSON.stringify(value)?.replace(/"\d+":/gu, '') ?? '');
  } catch {
    // What JSON cannot write, it cannot leak.
  }
  return all.map(squeeze).join('\n');
}

/** `secrets` are text, or `0x` hex for bytes. The function gives the names of those that show. */
export function detector(secrets) {
  const wanted = Object.entries(secrets).map(([name, secret]) => [
    name,
    spellings(secret.startsWith('0x') ? getBytes(secret) : Buffer.from(secret)),
  ]);
  return (value) => {
    const text = views(value);
    return wanted
      .filter(([, forms]) => forms.some((form) => text.includes(form)))
      .map(([name]) => name);
  };
}
