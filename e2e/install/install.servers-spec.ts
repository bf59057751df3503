// Real installs with npm, which need git and the npm registry. Run as root, they cover both kinds of user.
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually, freePort, ROOT, tempFolder } from '#libs/testing';
import { faresOn, getJson, LIVE_FARES } from '../support/flight-page.js';
import { freshClone } from './fresh-clone.js';
import { npm, UserProject } from './user-project.js';

const SLOW = { timeout: 600_000 };
/** A scenario runs against the clock, so a stall of the machine can spoil it. A broken install spoils every try. */
const TIMED = { ...SLOW, retry: 2 };
const SETTINGS = '.tarmac/config';

const temp = tempFolder();
const clone = join(temp.path, 'a fresh clone');
const [fromTarball, fromGit] = [await UserProject.create(), await UserProject.create()];
let packing: string;
let tarballInstall: Promise<unknown>;
let gitInstall: Promise<unknown>;

const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => !file.startsWith('node_modules') && statSync(join(folder, file)).isFile())
    .sort();

const shippedTo = (project: UserProject) => filesIn(join(project.path, 'node_modules', 'tarmac'));

async function installTarball(): Promise<void> {
  packing = await npm(clone, 'pack', '--loglevel=error', '--pack-destination', temp.path);
  const tarball = readdirSync(temp.path).find((name) => name.endsWith('.tgz'))!;
  await fromTarball.install('--ignore-scripts', join(temp.path, tarball));
}

beforeAll(async () => {
  // What root installs must be readable by the ordinary user.
  process.umask(0o022);
  freshClone(clone);
  tarballInstall = installTarball();
  gitInstall = fromGit.install(`git+${pathToFileURL(clone).href}`);
  await Promise.allSettled([tarballInstall, gitInstall]);
}, 900_000);

afterAll(() => {
  for (const folder of [temp, fromTarball.sandbox.folder, fromGit.sandbox.folder]) folder.remove();
});

describe('the package', SLOW, () => {
  beforeAll(() => Promise.all([tarballInstall, gitInstall]));

  it('is packed from a fresh clone with one install and one build', () => {
    expect(packing.match(/^(Installing|Building|Writing types)/gm)).toEqual([
      'Installing',
      'Building',
      'Writing types',
    ]);
  });

  it('has the same files either way, and no tests, benchmarks or fixtures', () => {
    const files = shippedTo(fromTarball);
    expect(shippedTo(fromGit)).toEqual(files);
    expect(files).toEqual(expect.arrayContaining(['LICENSE', 'docs/install.md', 'k6/scenarios/smoke.json']));
    const forDevelopers = /spec\.[jt]s$|(^|\/)(test|testing|fixtures|bench|e2e|interop)\//;
    expect(files.filter((file) => forDevelopers.test(file))).toEqual([]);
  });

  it('is not built by a plain install in a checkout', async () => {
    rmSync(join(clone, 'dist'), { recursive: true });
    expect(await npm(clone, 'install')).toContain('tools/package.mjs');
    expect(existsSync(join(clone, 'dist'))).toBe(false);
  });
});

describe('from the tarball, with no install script run, for an ordinary user who cannot write to it', SLOW, () => {
  const project = fromTarball;
  const gateway = project.sandbox.url('gateway');
  const greeting = async () => (await fetch(`${gateway}/hello`)).headers.get('x-greeting');

  beforeAll(async () => {
    await tarballInstall;
    project.handToOrdinaryUser();
  });
  afterAll(() => project.stop());

  it("runs the sandbox, with its data and settings in the user's folder", async () => {
    expect(await project.up()).toContain('ready');
    await eventually(async () => expect(await faresOn(gateway)).toEqual(LIVE_FARES));
    expect(filesIn(join(project.path, SETTINGS))).toEqual(expect.arrayContaining(filesIn(join(ROOT, 'config'))));
    expect(statSync(join(project.path, SETTINGS, 'gateway.yml')).uid).toBe(statSync(project.path).uid);
    expect(existsSync(join(project.path, '.tarmac/stores/postgres'))).toBe(true);
  });

  it('passes the smoke scenario', TIMED, async () => {
    expect(await project.run('tarmac', 'load', 'smoke')).toContain('No page fails');
  });

  it('saves its recording, with the page in it', async () => {
    expect(await project.run('tarmac', 'save', 'saved.html')).toMatch(/with [1-9]\d* traces? and/);
    expect(readFileSync(join(project.path, 'saved.html'), 'utf8')).toContain('About this file');
  });

  it('serves the pages of the platform, and knows the lessons', async () => {
    expect(await project.run('tarmac', 'lesson')).toMatch(/breaker/i);
    // The package has no src/, yet a lesson shows the TypeScript, in the terminal and in the console.
    const written = 'onDue(phase: Phase, nowMs: number)';
    expect(await project.run('tarmac', 'lesson', 'show', '5')).toContain(written);
    expect(await (await fetch(`${project.sandbox.url('console')}/api/lessons/5/sources/0`)).text()).toContain(written);
    for (const app of ['console', 'registry', 'trace-store'] as const) {
      expect(await (await fetch(project.sandbox.url(app))).text()).toMatch(/<title>/);
    }
  });

  it("runs a lesson's script, which is TypeScript", async () => {
    await eventually(() => project.run('tarmac', 'lesson', 'start', '1'));
    await expect(project.run('tarmac', 'lesson', 'check', '1')).rejects.toThrow('still says');
    await project.run('tarmac', 'lesson', 'stop');
  });

  it("makes a lesson of the user's own, and starts it with its service", async () => {
    await project.run('tarmac', 'lesson', 'new', 'mine');
    expect(existsSync(join(project.path, 'tarmac-workspace/lessons/mine/lesson.md'))).toBe(true);
    expect(await project.run('tarmac', 'lesson')).toMatch(/^mine +When the weather/m);
    await eventually(() => project.run('tarmac', 'lesson', 'start', 'mine'));
    await eventually(async () => expect(await (await fetch(`${gateway}/weather/today`)).text()).toContain('sunny'));
    await project.run('tarmac', 'lesson', 'stop');
  });

  it("makes a service of the user's own, which joins the sandbox and passes its test", async () => {
    await project.run('tarmac', 'new', 'seats', '--port', String((await freePort()) - project.sandbox.offset));
    await project.run('tarmac', 'start', 'seats');
    const answer = { greeting: 'Hello from the config server', flights: 4 };
    await eventually(async () => expect(await getJson(`${gateway}/seats/`)).toMatchObject(answer));
    await project.run('node', '--test', 'tarmac-workspace/apps/seats/test/app.test.mjs');
  });

  it('makes one with a database and events, which books a seat and passes its test', async () => {
    const port = String((await freePort()) - project.sandbox.offset);
    await project.run('tarmac', 'new', 'bookings', '--db', 'postgres', '--events', '--port', port);
    expect(await project.run('node', '--test', 'tarmac-workspace/apps/bookings/test/app.test.mjs')).toMatch(/pass 4/);
    await project.run('tarmac', 'start', 'bookings');
    const booking = {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: '{"passenger":"Ada","flight":"LH400"}',
    };
    await eventually(async () => expect((await fetch(`${gateway}/bookings/`, booking)).status).toBe(201));
    await eventually(async () => expect(await project.run('tarmac', 'logs', 'bookings')).toContain('Dear Ada'));
  });

  it("takes up the user's settings and TypeScript filter, and keeps them through a reset", async () => {
    project.write(
      'filters/pre/Hello.ts',
      `import type { FilterFile } from 'tarmac/gateway';
      export default { run: (context) => context.respond({ headers: { 'x-greeting': 'hi' } }) } satisfies FilterFile;`,
    );
    project.write(`${SETTINGS}/gateway.properties`, 'zuul.filter.root=filters');
    await eventually(async () => expect(await greeting()).toBe('hi'));
    await project.run('tarmac', 'reset');
    expect(existsSync(join(project.path, SETTINGS, 'gateway.properties'))).toBe(true);
  });
});

describe('from a git URL, for whoever runs the tests, below a private folder', SLOW, () => {
  const project = fromGit;
  const { sandbox } = project;
  const gateway = sandbox.url('gateway');
  const guide = readFileSync(join(ROOT, 'docs/libraries.md'), 'utf8');

  const startService = async (file: string, ...more: string[]) =>
    project.start(
      'node',
      file,
      `--server.port=${await freePort()}`,
      `--spring.cloud.config.uri=${sandbox.url('config-server')}`,
      `--eureka.client.service-url.defaultZone=${sandbox.url('registry')}/eureka/`,
      `--spring.zipkin.base-url=${sandbox.url('trace-store')}`,
      ...more,
    );

  async function expectRoutedAndTraced(name: string): Promise<void> {
    await eventually(async () => expect(await getJson(`${gateway}/${name}/prices/1`)).toEqual({ price: 310 }), 120_000);
    await eventually(async () => expect((await fetch(`${gateway}/${name}/prices/999`)).status).toBe(404));
    await eventually(async () => {
      const traces = await getJson<any[][]>(`${sandbox.url('trace-store')}/api/v2/traces?serviceName=${name}`);
      const paths = traces.map((spans) => new Set(spans.map((span) => span.localEndpoint.serviceName)));
      expect(paths).toContainEqual(new Set(['gateway', name, 'direct-flight-cost-service']));
    });
  }

  beforeAll(() => gitInstall);
  afterAll(() => project.stop());

  it('runs the sandbox', async () => {
    expect(await project.up()).toContain('ready');
    await eventually(async () => expect(await faresOn(gateway)).toEqual(LIVE_FARES));
    expect(statSync(sandbox.folder.path).mode & 0o777).toBe(0o700);
  });

  it('passes the smoke scenario', TIMED, async () => {
    expect(await project.run('tarmac', 'load', 'smoke')).toContain('No page fails');
  });

  it('compiles the files of docs/libraries.md under strict settings, and refuses wrong uses', async () => {
    for (const [, command] of guide.matchAll(/^npm (.+)$/gm)) await npm(project.path, ...command!.split(' '));
    const programs = guide + readFileSync(join(import.meta.dirname, 'first-release-guide.txt'), 'utf8');
    for (const [, name, code] of programs.matchAll(/^```\w+\n\/\/ (\S+)\n([^]*?)^```/gm)) project.write(name!, code!);
    project.write('src/wrong-uses.ts', readFileSync(join(import.meta.dirname, 'wrong-uses.ts.txt'), 'utf8'));
    expect(await project.run('tsc')).toBe('');
    expect(await project.run('node', '--test-reporter=tap', 'dist/quotes.test.js')).toContain('# pass 1');
  });

  it.each([
    ['own-main', 'own-quotes'],
    ['main', 'first-quotes'],
  ])("runs the first release's %s.ts, which stops cleanly", async (file, name) => {
    const service = await startService(`dist/first/${file}.js`, `--spring.application.name=${name}`);
    await expectRoutedAndTraced(name);
    await service.stop();
    expect(await service.exited).toBe(0);
  });

  it('runs the app on TarmacModule, which follows its settings and falls back; and the pool fails over', async () => {
    await startService('dist/main.js');
    await expectRoutedAndTraced('quotes');
    const quote = () => getJson(`${gateway}/quotes/prices/1`);
    project.write(`${SETTINGS}/quotes.yml`, 'quotes.fee: 25');
    await eventually(async () => expect(await quote()).toEqual({ price: 325 }));

    const [first, second] = [String(sandbox.port('cost-service')), String(sandbox.port('cost-service-2'))];
    await project.run('tarmac', 'kill', 'cost-service', '--port', first);
    expect(await project.run('node', 'dist/ping.js', first, second)).toBe(`${second}: HTTP/1.1 200 OK\n`);

    await project.run('tarmac', 'kill', 'cost-service', '--port', second);
    await eventually(async () => expect(await quote()).toEqual({ price: null, because: expect.any(String) }));
  });
});
