import {
  HARDENED,
  isList,
  isRecord,
  parseStep,
} from '@keyward/keyring-api/internal';

import type { Layout } from './path.js';

/** Reads a path or a template as keyrings write them, with `*` for the index. */
function readLayout(text: string): Layout | undefined {
  const [root, ...steps] = text.split('/');
  const layout = steps.map((step) =>
    step === '*' || step === "*'"
      ? (other: number): boolean => other >= HARDENED === (step === "*'")
      : parseStep(step),
  );
  return root?.toLowerCase() === 'm' &&
    layout.length > 0 &&
    !layout.some(Number.isNaN)
    ? layout
    : undefined;
}

/** Every path in a keyring's record, so a make of device needs no code here. */
export function layoutsIn(record: unknown): Layout[] {
  if (typeof record === 'string') {
    const layout = readLayout(record);
    return layout ? [layout] : [];
  }
  return isList(record) || isRecord(record)
    ? Object.values(record).flatMap(layoutsIn)
    : [];
}
