/**
 * Formats 16 random bytes as a version 4 UUID. `crypto.randomUUID` is not used,
 * because React Native and plain-HTTP pages lack it.
 */
export function toUuid(random: Uint8Array): string {
  return Array.from(random, (byte) => byte.toString(16).padStart(2, '0'))
    .join('')
    .replace(/^(.{8})(.{4}).(.{3}).(.{3})/u, '$1-$2-4$3-8$4-');
}
