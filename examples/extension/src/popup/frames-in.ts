/** Pasted text may hold several frames, in quotes or wrapped over several lines. */
export function framesIn(text: string): string[] {
  return text
    .replace(/[\s\p{Cf}\p{Pi}\p{Pf}"'`,]/gu, '')
    .split(/(?=ur:)/iu)
    .filter((frame) => frame !== '');
}
