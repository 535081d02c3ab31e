// Reads [path, code] pairs from stdin, and prints the rules that each one breaks.
// It is a process of its own because Jest's loader cannot serve FlatCompat.
import { resolve } from 'node:path';
import { json } from 'node:stream/consumers';

import typescript from '@typescript-eslint/eslint-plugin';
import { Linter } from 'eslint';

import config from '../../eslint.config.js';

// The snippets are not on disk, so the compiler has no types for them.
const untyped = [...config, typescript.configs['flat/disable-type-checked']];

const linter = new Linter();
const results = (await json(process.stdin)).map(([path, code]) =>
  linter
    .verify(code, untyped, resolve(path))
    .map(({ ruleId, message }) => ruleId ?? message),
);
console.log(JSON.stringify(results));
