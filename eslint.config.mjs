import js from '@eslint/js';
import nx from '@nx/eslint-plugin';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

const tests = ['**/*spec.ts', '**/test/**', 'e2e/**', 'interop/**'];

/** The walls between projects. Each project's tags are in its project.json. */
function boundaries({ alsoAllowed, allow = [] }) {
  const only = (sourceTag, tags) => ({ sourceTag, onlyDependOnLibsWithTags: [...tags, ...alsoAllowed] });
  const depConstraints = [
    { ...only('type:core', ['type:core']), bannedExternalImports: ['@nestjs/*', 'fastify'] },
    only('type:nest', ['type:core', 'type:nest']),
    only('type:app', ['type:core', 'type:nest']),
    only('type:harness', ['type:core', 'type:nest', 'type:testing']),
    only('type:testing', []),
    only('scope:platform', ['scope:platform']),
  ];
  return {
    '@nx/enforce-module-boundaries': ['error', { depConstraints, allow, checkDynamicDependenciesExceptions: ['.*'] }],
  };
}

export default defineConfig(
  { ignores: ['dist', '.cache', '.nx', '.tarmac', '**/target'] },
  js.configs.recommended,
  { plugins: { '@nx': nx } },
  {
    files: ['**/*.{js,mjs}'],
    languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly' } },
  },
  { files: ['**/*.ts'], extends: [ts.configs.recommended] },
  {
    files: ['{apps,libs,bench}/**/*.ts'],
    ignores: tests,
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { project: 'tsconfig.source.json', tsconfigRootDir: import.meta.dirname } },
    rules: {
      ...boundaries({ alsoAllowed: [] }),
      eqeqeq: 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
    },
  },
  {
    files: ['apps/console/src/browser/**/*.ts'],
    ignores: tests,
    languageOptions: { parserOptions: { project: 'apps/console/src/browser/tsconfig.json' } },
  },
  {
    files: tests,
    ignores: ['**/*.{js,mjs}'],
    rules: {
      ...boundaries({
        alsoAllowed: ['type:testing'],
        allow: ['^(\\.\\./)+(libs|apps)/[^/]+/test/.*', '^(\\.\\./)+(bench/stress|e2e/support|tools)/.*'],
      }),
      '@typescript-eslint/no-explicit-any': 'off',
    },
  },
);
