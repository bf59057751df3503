import js from '@eslint/js';
import nx from '@nx/eslint-plugin';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

const tests = ['**/*spec.ts', '**/test/**', 'e2e/**', 'interop/**'];

/** The folders of libs/. Each may import itself and those before it. */
const GROUPS = ['base', 'transport', 'patterns', 'nest', 'showcase', 'workshop', 'public'].map(
  (name) => `group:${name}`,
);
const PLAIN_GROUPS = ['group:base', 'group:transport', 'group:patterns', 'group:workshop'];

/** The walls between projects. Each project's tags are in its project.json. */
function boundaries({ alsoAllowed, allow = [] }) {
  const only = (sourceTag, tags) => ({ sourceTag, onlyDependOnLibsWithTags: [...tags, ...alsoAllowed] });
  const plain = { bannedExternalImports: ['@nestjs/*', 'fastify'] };
  const upTo = (group) => GROUPS.slice(0, GROUPS.indexOf(group) + 1);
  const depConstraints = [
    ...GROUPS.map((group) => ({ ...only(group, upTo(group)), ...(PLAIN_GROUPS.includes(group) && plain) })),
    only('type:app', GROUPS),
    only('type:harness', [...GROUPS, 'type:testing']),
    only('type:testing', []),
  ];
  return {
    '@nx/enforce-module-boundaries': ['error', { depConstraints, allow, checkDynamicDependenciesExceptions: ['.*'] }],
  };
}

export default defineConfig(
  { ignores: ['dist', '.cache', '.nx', '.tarmac', '**/target', 'lessons', 'libs/workshop/course/*/{start,solution}'] },
  js.configs.recommended,
  { plugins: { '@nx': nx } },
  {
    files: ['**/*.{js,mjs,cjs}'],
    languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly', Buffer: 'readonly' } },
  },
  { files: ['k6/*.js'], languageOptions: { globals: { __ENV: 'readonly' } } },
  { files: ['**/*.{ts,tsx}'], extends: [ts.configs.recommended] },
  {
    files: ['{apps,libs,bench}/**/*.{ts,tsx}'],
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
    files: ['apps/console-page/**/*.{ts,tsx}'],
    ignores: tests,
    languageOptions: { parserOptions: { project: 'apps/console-page/tsconfig.json' } },
  },
  {
    files: tests,
    ignores: ['**/*.{js,mjs}'],
    rules: {
      ...boundaries({
        alsoAllowed: ['type:testing'],
        allow: ['^(\\.\\./)+(libs|apps)/.+/test/.*', '^(\\.\\./)+(bench/stress|e2e/support|tools)/.*'],
      }),
      '@typescript-eslint/no-explicit-any': 'off',
    },
  },
);
