// Controls, format and direction marks, fillers, variation selectors, lone
// surrogates, private use, and every blank but the plain space.
const HIDDEN =
  /(?! )[\p{Cc}\p{Cf}\p{Cs}\p{Co}\p{Z}\p{Default_Ignorable_Code_Point}\u2800\ufffc]/gu;

const HIDDEN_IN_BLOCK = /* @__PURE__ */ new RegExp(
  `(?![\\n\\t])${HIDDEN.source}`,
  'gu',
);

function codeOf(character: string): string {
  const code = (character.codePointAt(0) ?? 0).toString(16).toUpperCase();
  return `⟨U+${code.padStart(4, '0')}⟩`;
}

function reveal(text: string, hidden: RegExp): string {
  // A long message may repeat one character a million times.
  const shown = new Map<string, string>();
  return text.replace(hidden, (character) => {
    let code = shown.get(character);
    if (code === undefined) {
      code = codeOf(character);
      shown.set(character, code);
    }
    return code;
  });
}

/** Writes each hidden or direction-changing character, and each line break, as `⟨U+202E⟩`. */
export function revealHidden(text: string): string {
  return reveal(text, HIDDEN);
}

/** As `revealHidden`, but line feeds and tabs stay. */
export function revealHiddenInBlock(text: string): string {
  return reveal(text, HIDDEN_IN_BLOCK);
}

/** How long the text is once revealed, which can be eight times its own length. It is not built. */
export function revealedLength(text: string, isBlock = false): number {
  let { length } = text;
  // Most long text is hex, which this finds far faster than `HIDDEN` does.
  if (!/[^ -~]/u.test(text)) {
    return length;
  }
  for (const [character] of text.matchAll(isBlock ? HIDDEN_IN_BLOCK : HIDDEN)) {
    length += codeOf(character).length - character.length;
  }
  return length;
}

/** The text as a reader would take it, were nothing revealed. Each run of blanks becomes one space. */
export function withoutHidden(text: string): string {
  const collapse = (part: string): string => part.replace(/ {2,}/gu, () => ' ');
  const strip = (piece: string): string =>
    piece.replace(HIDDEN, (character) =>
      character !== '\ufeff' && /\s/u.test(character) ? ' ' : '',
    );
  // In pieces, because `replace` holds all of its matches in memory at once.
  const pieces = text.match(/.{1,4096}/gsu) ?? [];
  return collapse(pieces.map((piece) => collapse(strip(piece))).join(''));
}
