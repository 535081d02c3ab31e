// Controls, format and direction marks, fillers, variation selectors, lone
// surrogates, private use, and every blank but the plain space.
const HIDDEN =
  /(?! )[\p{Cc}\p{Cf}\p{Cs}\p{Co}\p{Z}\p{Default_Ignorable_Code_Point}\u2800\ufffc]/gu;

function codeOf(character: string): string {
  const code = (character.codePointAt(0) ?? 0).toString(16).toUpperCase();
  return `⟨U+${code.padStart(4, '0')}⟩`;
}

function reveal(text: string, kept: string[]): string {
  // A long message may repeat one character a million times.
  const shown = new Map(kept.map((character) => [character, character]));
  return text.replace(HIDDEN, (character) => {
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
  return reveal(text, []);
}

/** As `revealHidden`, but line feeds and tabs stay. */
export function revealHiddenInBlock(text: string): string {
  return reveal(text, ['\n', '\t']);
}

/** The text as a reader would take it, were nothing revealed. */
export function withoutHidden(text: string): string {
  return text.replace(HIDDEN, (character) =>
    character !== '\ufeff' && /\s/u.test(character) ? ' ' : '',
  );
}
