import { isList, isRecord } from '@keyward/keyring-api/internal';
import type { SerializedUR } from '@keyward/keyring-qr';

import { readJson, textOf } from './vectors.js';

/** One UR from a vendor's tests or docs, with what it was found to hold. */
export type UrVector = {
  name: string;
  ur: SerializedUR;
  /** Its `ur:` text, where the source gives it. */
  text: string | undefined;
  decoded: Record<string, unknown>;
};

export function readUrVectors(folder: string, vendor: string): UrVector[] {
  const entries = readJson(folder, `${vendor}/ur.json`);
  return (isList(entries) ? entries : []).map((entry, at) => {
    const { type, cbor, ur, decoded } = isRecord(entry) ? entry : {};
    return {
      name: `${at + 1} ${textOf(type)}`,
      ur: { type: textOf(type), cbor: textOf(cbor) },
      text: ur === undefined ? undefined : textOf(ur),
      decoded: isRecord(decoded) ? decoded : {},
    };
  });
}
