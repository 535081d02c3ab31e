/** Version 4, from 16 random bytes. `crypto.randomUUID` is missing in React Native and on plain HTTP. */
export function toUuid(random: Uint8Array): string {
  return Array.from(random, (byte) => byte.toString(16).padStart(2, '0'))
    .join('')
    .replace(/^(.{8})(.{4}).(.{3}).(.{3})/u, '$1-$2-4$3-8$4-');
}
