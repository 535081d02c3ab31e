import { FlatCompat } from '@eslint/eslintrc';
import js from '@eslint/js';

import config from './.eslintrc.js';

export default new FlatCompat({
  baseDirectory: import.meta.dirname,
  recommendedConfig: js.configs.recommended,
}).config(config);
