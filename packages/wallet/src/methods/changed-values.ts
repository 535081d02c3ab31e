import type { Alert, Content } from '@keyward/confirmations';
import { alert } from '@keyward/confirmations/internal';
import { forEachOutsideStrings, toHex } from '@keyward/eth-signing/internal';
import type { Atom } from '@keyward/eth-signing/internal';
import { isBytes } from '@keyward/keyring-api/internal';

export const VERIFYING_CONTRACT = 'domain.verifyingContract';

const MAX_LISTED = 10;
const MAX_QUOTED_CHARACTERS = 100;

/** A value that keyrings refuse, and what MetaMask signs for it. */
type LooseValue = { field: string; type: string; value: unknown; signed: Atom };

type Change = {
  field: string;
  written: string;
  signed: string;
  /** Nobody holds the key to an address that was made from a name or from too few digits. */
  isDangerous: boolean;
};

/** Collects the values of typed data that are signed as something other than the dapp wrote. */
export class ChangedValues {
  readonly #json: string;

  readonly #changes: Change[] = [];

  #roundedNumbers: Map<number, string> | undefined;

  /** @param json - The typed data's JSON text, or `''` if it came as an object. */
  constructor(json: string) {
    this.#json = json;
  }

  note({ field, type, value, signed }: LooseValue): void {
    const written = this.#asWritten(value);
    if (!meansTheSame(type, value, written, String(signed))) {
      this.#changes.push({
        field,
        written: typeof value === 'string' ? `"${written}"` : written,
        signed: type === 'string' ? `"${signed}"` : String(signed),
        isDangerous: type === 'address' && field !== VERIFYING_CONTRACT,
      });
    }
  }

  alerts(): Alert[] {
    // Dangerous changes come first, so that harmless ones cannot push them off the list.
    const changes = [...this.#changes].sort(
      (a, b) => Number(b.isDangerous) - Number(a.isDangerous),
    );
    const [gravest] = changes;
    if (!gravest) {
      return [];
    }
    const details = changes.slice(0, MAX_LISTED).map(describe);
    if (changes.length > MAX_LISTED) {
      const text = `Other values that differ: ${changes.length - MAX_LISTED}.`;
      details.push({ type: 'text', text });
    }
    return [
      gravest.isDangerous
        ? alert(
            'value-changed',
            'danger',
            'The site wrote something that is not an address where one belongs. Another address is signed in its place, and whatever is sent there may be lost.',
            details,
          )
        : alert(
            'value-changed',
            'warning',
            'What is signed differs from what the site wrote. Check that the signed values are the ones you mean.',
            details,
          ),
    ];
  }

  #asWritten(value: unknown): string {
    if (
      this.#json !== '' &&
      typeof value === 'number' &&
      Number.isInteger(value)
    ) {
      this.#roundedNumbers ??= findRoundedNumbers(this.#json);
      return this.#roundedNumbers.get(value) ?? String(BigInt(value));
    }
    return isBytes(value) ? toHex(value) : String(value);
  }
}

/** Whether only the spelling differs, as with `"0x0"` for 32 zero bytes or `"false"` for false. */
function meansTheSame(
  type: string,
  value: unknown,
  written: string,
  signed: string,
): boolean {
  if (type === 'string') {
    return value === null;
  }
  if (type.includes('int')) {
    return typeof value === 'number'
      ? hasSameDigits(written, signed)
      : /\d/u.test(written);
  }
  const isZero = (text: string): boolean => /^(?:0x0*|0)$/iu.test(text);
  return type !== 'bytes' && isZero(written)
    ? isZero(signed)
    : written.toLowerCase() === signed;
}

/**
 * The whole numbers that `JSON.parse` rounds, each with the digits that the text
 * gives for it. Where several round to one number, that has the last one's digits.
 */
function findRoundedNumbers(json: string): Map<number, string> {
  const rounded = new Map<number, string>();
  const number = /-?\d[\d.eE+-]*/uy;
  let end = 0;
  forEachOutsideStrings(json, (_character, index) => {
    number.lastIndex = index;
    const written = index < end ? undefined : number.exec(json)?.[0];
    if (written !== undefined) {
      end = index + written.length;
      const value = Number(written);
      if (
        Number.isInteger(value) &&
        !hasSameDigits(written, String(BigInt(value)))
      ) {
        rounded.set(value, written);
      }
    }
  });
  return rounded;
}

/** For a number such as `1.5e18` and the integer that it was rounded to, this means that they are equal. */
function hasSameDigits(written: string, integer: string): boolean {
  const significant = (text: string): string =>
    text.replace(/[eE].*|[-.]/gu, '').replace(/^0+/u, '');
  const [a, b] = [significant(written), significant(integer)];
  return a.padEnd(b.length, '0') === b.padEnd(a.length, '0');
}

function describe({ field, written, signed }: Change): Content {
  const shorten = (text: string): string =>
    text.length > MAX_QUOTED_CHARACTERS
      ? `${text.slice(0, MAX_QUOTED_CHARACTERS)}…`
      : text;
  return {
    type: 'section',
    label: field,
    content: [
      { type: 'field', label: 'Site wrote', value: shorten(written) },
      { type: 'field', label: 'Signed as', value: shorten(signed) },
    ],
  };
}
