import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const libs = fileURLToPath(new URL('libs', import.meta.url)).replaceAll('\\', '/');

const patient = { testTimeout: 120_000, hookTimeout: 180_000 };
/** Suites of whole sandboxes run one file at a time, so that they do not starve each other of CPU. */
const serial = { ...patient, fileParallelism: false };

const suites = [
  {
    name: 'unit',
    include: ['{apps,libs,tools}/**/*.spec.ts'],
    testTimeout: 60_000,
    hookTimeout: 90_000,
    // Vitest would leave one core idle, which on a small machine is half of it.
    maxWorkers: Math.max(2, availableParallelism() - 1),
  },
  { name: 'e2e', include: ['e2e/**/*.spec.ts'], ...serial },
  { name: 'servers', include: ['{apps,libs,e2e}/**/*.servers-spec.ts'], ...serial },
  { name: 'browser', include: ['{apps,libs,e2e}/**/*.browser-spec.ts'], ...serial },
  // Scenarios run against the clock, so a stall of the machine can spoil one. A fault in the code spoils both tries.
  { name: 'scenarios', include: ['e2e/**/*.scenario-spec.ts'], ...serial, testTimeout: 180_000, retry: 1 },
  // Most of its time goes to starting JVMs, each of which uses one core.
  { name: 'interop', include: ['interop/**/*.spec.ts'], ...patient, maxWorkers: 2 },
];

export default defineConfig({
  resolve: { alias: [{ find: /^#libs\/([^/]+)$/, replacement: `${libs}/$1/src/index.ts` }] },
  test: {
    projects: suites.map((suite, groupOrder) => ({
      extends: true,
      test: { ...suite, sequence: { groupOrder }, setupFiles: ['libs/testing/src/seed-properties.ts'] },
    })),
  },
});
