// Nx as its users type it, in a copy of the checkout.
import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { eventually, freePort, launchApp, startProcess, tempFolder } from '#libs/testing';
import { projectsUsedBy } from '../tools/stamps.mjs';
import { copyCheckout } from './support/checkout-copy.js';

const temp = tempFolder();
const checkout = join(temp.path, 'my checkout');
copyCheckout(checkout);
afterAll(temp.remove);

/** This test may itself be a task of Nx's, whose variables name the real checkout. */
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^NX_|COLOR$/.test(name))),
  NO_COLOR: '1',
  NX_CACHE_DIRECTORY: join(temp.path, 'cache'),
  NX_WORKSPACE_DATA_DIRECTORY: join(temp.path, 'data'),
};

async function tool(args: string[], exitCode = 0) {
  const command = startProcess(process.execPath, args, { cwd: checkout, env });
  expect(await command.exited, command.output()).toBe(exitCode);
  return command.output();
}

const NX = JSON.parse(readFileSync(join(checkout, 'node_modules/nx/package.json'), 'utf8')).bin.nx;
const nx = (...args: string[]) => tool([join('node_modules/nx', NX), ...args]);

let projects: any[];
let dependencies: Record<string, { target: string }[]>;

function reachedFrom(name: string) {
  const reached = new Set([name]);
  for (const next of reached) for (const { target } of dependencies[next]!) reached.add(target);
  return [...reached];
}

const filesOf = ({ root }) => readdirSync(join(checkout, root), { recursive: true, encoding: 'utf8' });

beforeAll(async () => {
  // A service whose project.json lists no `build` and no `typecheck`.
  await tool(['bin/tarmac.mjs', 'new', 'probe-seats']);
  const [tags, targets] = [['type:app', 'scope:flights'], { lint: {}, test: {}, serve: {} }];
  const project = { name: 'probe-seats', projectType: 'application', tags, targets };
  writeFileSync(join(checkout, 'apps/probe-seats/project.json'), JSON.stringify(project));
  await tool(['tools/run.mjs']);

  await nx('graph', '--file=.cache/graph.json');
  const { graph } = JSON.parse(readFileSync(join(checkout, '.cache/graph.json'), 'utf8'));
  projects = Object.values(graph.nodes).map((node: any) => node.data);
  dependencies = graph.dependencies;
});

describe('the graph', () => {
  it('gives each app and lib the targets that it has a use for', () => {
    for (const project of projects.filter(({ root }) => /^(apps|libs)\//.test(root))) {
      const wanted = ['build', 'typecheck', 'lint'];
      if (filesOf(project).some((file) => /\.spec\.tsx?$/.test(file))) wanted.push('test');
      // A sidecar runs only beside a program.
      const runsAlone = !['cli', 'sidecar'].includes(project.name);
      if (runsAlone && existsSync(join(checkout, project.root, 'src/main.ts'))) wanted.push('serve');
      const runnable = Object.keys(project.targets).filter((name) => project.targets[name].options.command);
      expect(runnable.sort(), project.name).toEqual(wanted.sort());
    }
  });

  it('has all that the build finds in an app', () => {
    const rootOf = (name: string) => projects.find((project) => project.name === name).root;
    for (const { name, root } of projects.filter(({ name, targets }) => targets.serve || name === 'sidecar')) {
      const used = projectsUsedBy(checkout, root);
      expect(used).toContain('libs/base/core');
      expect(reachedFrom(name).map(rootOf), name).toEqual(expect.arrayContaining(used));
    }
  });

  it('knows of each app that a test starts', () => {
    for (const project of projects.filter(({ name }) => name !== 'testing')) {
      if (project.namedInputs?.readByTests?.includes('sandbox')) continue;
      const tests = filesOf(project).filter((file) => /spec\.ts$|\btest[\\/].*\.ts$/.test(file));
      const text = tests.map((file) => readFileSync(join(checkout, project.root, file), 'utf8')).join();
      const started = [...text.matchAll(/(?:startApp|bundleOf)\(\s*'([\w-]+)'/g)].map(([, app]) => app);
      if (/TestSandbox\.create/.test(text)) started.push('cli');
      expect(reachedFrom(project.name), project.name).toEqual(expect.arrayContaining(started));
    }
  });

  it('has each lib in the group of its folder, and no cycle', () => {
    for (const { name, root, tags } of projects) {
      if (/^libs\/(?!testing)/.test(root)) expect(tags, name).toContain(`group:${root.split('/')[1]}`);
      expect(dependencies[name]!.flatMap(({ target }) => reachedFrom(target))).not.toContain(name);
    }
  });
});

it.each([
  ['apps/gateway/src/main.ts', ['gateway', 'frontend', 'cli', 'e2e'], ['registry', 'core']],
  ['apps/config-server/src/main.ts', ['config-server', 'gateway', 'e2e'], ['cost-service', 'core']],
  ['config/gateway.yml', ['console', 'e2e', 'bench', 'interop'], ['registry', 'core']],
  ['k6/main.ts', ['k6-scripts', 'load', 'e2e'], ['gateway']],
  ['tools/compile.mjs', ['workspace-tools', 'core', 'gateway', 'e2e'], []],
  ['docs/libraries.md', ['public', 'e2e'], ['gateway']],
  ['deploy/kubernetes/wiring.env', ['e2e'], ['gateway', 'cli']],
  ['docker-compose.yml', ['e2e'], ['gateway', 'cli']],
])('a change to %s affects %j, and not %j', async (file, wanted, spared) => {
  const affected: string[] = JSON.parse(await nx('show', 'projects', '--affected', `--files=${file}`, '--json'));
  expect([...wanted, ...spared].filter((name) => affected.includes(name))).toEqual(wanted);
});

it('restores a dist/ from its cache that runs, and that `npm start` need not build again', async () => {
  await nx('build', 'registry');
  const used = projectsUsedBy(checkout, 'apps/registry');
  const bundles = readdirSync(join(checkout, 'dist/bundles')).filter((name) => name.startsWith('registry.'));
  for (const path of [...used, ...bundles.map((name) => `bundles/${name}`)]) {
    rmSync(join(checkout, 'dist', path), { recursive: true });
  }
  expect(await nx('build', 'registry')).toMatch(/from the cache .* (\d+) out of \1 tasks|(\d+)\/\2 hit/);

  const port = await freePort();
  const app = launchApp(join(checkout, 'dist/bundles/registry.cjs'), { 'server.port': port });
  onTestFinished(() => app.stop());
  expect(await eventually(async () => (await fetch(`http://127.0.0.1:${port}/`)).text())).toContain('<title>');
  expect(await tool(['tools/run.mjs'])).toBe('');

  appendFileSync(join(checkout, 'libs/base/pages/src/index.ts'), "console.log('Edited');");
  await nx('build', 'registry');
  expect(readFileSync(join(checkout, 'dist/bundles/registry.bundle.js'), 'utf8')).toContain('Edited');
}, 400_000);

it("has ESLint refuse an import against the groups' order, of an app, or of Nest in plain code", async () => {
  const wrong = {
    'libs/base/core': '#libs/breaker',
    'libs/transport': '#libs/tracing',
    'libs/patterns/breaker': '@nestjs/common',
    'libs/patterns/pool': '#libs/hal',
    'libs/nest/hal': '#libs/flights',
    'libs/showcase/flights': '#libs/processes',
    'apps/frontend': '../../registry/src/main.js',
  };
  const files = Object.entries(wrong).map(([root, target]) => {
    const file = join(checkout, root, 'src/wrong.spec.ts');
    writeFileSync(file, `import '${target}';`);
    return file;
  });
  const results = JSON.parse(await tool(['node_modules/eslint/bin/eslint.js', '--format=json', ...files], 1));
  const rules = results.map(({ messages }) => messages.map(({ ruleId }) => ruleId));
  expect(rules).toEqual(files.map(() => ['@nx/enforce-module-boundaries']));
});
