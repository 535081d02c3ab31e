import { invalidInput } from '@keyward/keyring-api/internal';

/** Past this, a timer fires at once. */
const MAX_DELAY = 2 ** 31 - 1;

export function readDuration(
  value: unknown,
  field: string,
  fallback: number,
): number {
  const time = value ?? fallback;
  if (typeof time !== 'number' || !(time > 0 && time <= MAX_DELAY)) {
    throw invalidInput(
      `\`${field}\` must be a number of milliseconds, above 0 and below 2^31.`,
    );
  }
  return time;
}
