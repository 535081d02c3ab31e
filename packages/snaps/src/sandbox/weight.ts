const MAX_DEPTH = 500;

/** A parsed value takes about the memory and the time of this many characters. */
const VALUE_WEIGHT = 32;

/** Ends a message about JSON that weighs too much. */
export const WEIGHT_LIMITS = `64 MiB, two million values and ${MAX_DEPTH} levels of nesting`;

/**
 * What JSON text costs to parse, in characters, found without parsing it: 64 MiB
 * of `{},` would take gigabytes. Infinite if it is too deep to write out again.
 */
export function weightOf(text: string): number {
  let values = 0;
  let depth = 0;
  for (let at = 0; at < text.length; at += 1) {
    const character = text[at];
    if (character === '"') {
      at = endOfString(text, at);
    } else if (character === ',') {
      values += 1;
    } else if (character === ']' || character === '}') {
      depth -= 1;
    } else if (character === '[' || character === '{') {
      values += 1;
      depth += 1;
      if (depth > MAX_DEPTH) {
        return Infinity;
      }
    }
  }
  return Math.max(text.length, values * VALUE_WEIGHT);
}

function endOfString(text: string, start: number): number {
  let end = text.indexOf('"', start + 1);
  while (end >= 0 && isEscaped(text, end)) {
    end = text.indexOf('"', end + 1);
  }
  return end < 0 ? text.length : end;
}

function isEscaped(text: string, at: number): boolean {
  let slashes = 0;
  while (text[at - slashes - 1] === '\\') {
    slashes += 1;
  }
  return slashes % 2 === 1;
}
