export const MNEMONIC = `${'test '.repeat(11)}junk`;
export const PASSWORD = 'correct horse battery staple';
