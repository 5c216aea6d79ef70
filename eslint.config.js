const js = require('@eslint/js');
const { defineConfig, globalIgnores } = require('eslint/config');
const globals = require('globals');
const ts = require('typescript-eslint');
const noNewerApi = require('./scripts/no-newer-api');

module.exports = defineConfig(
  globalIgnores(['**/dist', 'coverage', '.sandbox']),
  js.configs.recommended,
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs', globals: globals.node } },
  { files: ['**/*.mjs'], languageOptions: { globals: globals.node } },
  { files: ['**/*.ts'], extends: [ts.configs.recommended] },
  {
    files: ['src/**/*.ts', 'web/**/*.{ts,tsx}'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      // Nest's modules are classes with nothing in them.
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
      // DTOs are classes for their decorators' sake, and are used as plain shapes.
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  {
    files: ['web/console/*'],
    // A handler in JSX is clearest as a one-line arrow, whatever it returns.
    rules: {
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
    },
  },
  {
    files: ['web/{wallet,shared}/**/*.ts'],
    plugins: { webviews: { rules: { 'no-newer-api': noNewerApi } } },
    rules: {
      'webviews/no-newer-api': 'error',
      // esbuild mends neither of these.
      'no-restricted-syntax': [
        'error',
        { selector: 'ArrayPattern > RestElement', message: 'iOS 13 may get this wrong.' },
        { selector: 'Literal[regex.pattern=/\\(\\?<[=!]/]', message: 'iOS 13 has no lookbehind.' },
      ],
    },
  },
  {
    files: ['web/wallet/too-old.js'],
    languageOptions: { ecmaVersion: 5, sourceType: 'script', globals: globals.browser },
  },
  { rules: { curly: ['error', 'multi-line'], eqeqeq: 'error', 'max-lines': ['error', 400] } },
);
