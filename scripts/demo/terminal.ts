import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';

import type { Account } from 'keyward';

let stepNumber = 0;

export function step(title: string): void {
  stepNumber += 1;
  console.log(`\n${stepNumber}. ${title}`);
}

/** Prints a line. Names come from vaults, so control characters are spelt out. */
export function say(line: string): void {
  const shown = line.replace(
    /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu,
    (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`,
  );
  console.log(`   ${shown}`);
}

export function sayAccounts(accounts: readonly Account[]): void {
  for (const { address, name, keyring } of accounts) {
    const names = [keyring.name, name].filter(Boolean).join(': ');
    say(`${address}  ${keyring.type}${names && ` (${names})`}`);
  }
}

/** Reads one line without showing it, from a terminal or a pipe, unless the input ends first. */
export async function askPassword(): Promise<string | undefined> {
  const lines = createInterface({
    input: process.stdin,
    output: new Writable({ write: (_chunk, _encoding, done): void => done() }),
    terminal: process.stdin.isTTY,
    historySize: 0,
  });
  lines.once('SIGINT', () => process.exit(130));
  process.stdout.write('   Password: ');
  const password = await new Promise<string | undefined>((resolve) => {
    lines.once('line', resolve);
    lines.once('close', () => resolve(undefined));
  });
  lines.close();
  console.log();
  return password;
}
