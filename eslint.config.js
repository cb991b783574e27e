import js from '@eslint/js';
import globals from 'globals';

export default [
  js.configs.recommended,
  { rules: { eqeqeq: 'error', 'no-var': 'error', 'prefer-const': 'error' } },
  {
    files: ['clients/web/**'],
    languageOptions: { globals: globals.browser },
    // Users' text must stay text.
    rules: { 'no-restricted-properties': ['error', ...['innerHTML', 'outerHTML', 'insertAdjacentHTML'].map((property) => ({ property }))] },
  },
  { files: ['tests/web/**', 'tests/released/**', 'tests/platforms/**'], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
