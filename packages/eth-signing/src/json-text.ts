/** Calls `visit` with each character of JSON text that is not part of a string. It parses nothing. */
export function forEachOutsideStrings(
  json: string,
  visit: (character: string, index: number) => void,
): void {
  let isInString = false;
  for (let index = 0; index < json.length; index++) {
    const character = json.charAt(index);
    if (character === '"') {
      isInString = !isInString;
    } else if (!isInString) {
      visit(character, index);
    } else if (character === '\\') {
      index += 1;
    }
  }
}
