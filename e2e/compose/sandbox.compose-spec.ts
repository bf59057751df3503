// One `docker compose up` on a real engine. Each test goes on where the last one stopped.
import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { eventually, launchBrowser, ROOT } from '#libs/testing';
import { openPage, shows } from '../../apps/console/test/pages.js';
import { addFlight, faresOn, getJson, LIVE_FARES, loadPage, STALE_FARES } from '../support/flight-page.js';
import { ComposeProject, OWNER } from './project.js';

const BOTH = ['cost-service:8085 running', 'cost-service-2:9000 running'];
const SCREENSHOTS = join(ROOT, '.cache', 'screenshots');

let project: ComposeProject;
let browser: Browser;
const fares = (wanted: string[]) =>
  eventually(async () => expect(await faresOn(project.url('gateway'))).toEqual(wanted));
const refusal = (...args: string[]) => project.refusal(...args);

beforeAll(async () => {
  project = await ComposeProject.create();
  await project.up();
  browser = await launchBrowser();
  mkdirSync(SCREENSHOTS, { recursive: true });
});
afterAll(async () => {
  await browser?.close();
  await project?.remove();
});

it('says that it is ready only once it is, with the published addresses and no line of a server', async () => {
  expect(await faresOn(project.url('gateway'))).toEqual(LIVE_FARES);
  const output = project.attached.output();
  const speakers = new Set([...output.matchAll(/^(\S+) +\| /gm)].map(([, name]) => name));
  expect([...speakers]).toEqual(['console-1']);
  expect(output).toMatch(/Tarmac is ready after [\d.]+ s\./);
  const addresses = output.slice(output.indexOf('Tarmac is ready')).match(/http:\S+/g)!;
  expect(addresses).toHaveLength(8);
  for (const address of addresses) expect((await fetch(address)).status, address).toBe(200);
  expect(await project.compose('logs', 'gateway')).toContain('Started gateway');
});

it('becomes healthy, and runs no app as root', async () => {
  await project.compose('up', '--detach', '--wait');
  const { pid } = JSON.parse(await project.tarmac('status', '--json')).find(({ app }: any) => app === 'gateway');
  const owner = await project.compose('exec', '-T', 'gateway', 'stat', '--format=%u', `/proc/${pid}`);
  expect(Number(owner)).toBeGreaterThan(0);
});

it('shows the flights in Chromium, traced down to MongoDB and PostgreSQL', async () => {
  const { page, faults } = await openPage(browser, project.url('gateway'));
  await shows(page.locator('.cost'), /420[^]*not available[^]*300[^]*277/);
  expect(faults).toEqual([]);
  await page.close();
  const { traceId, traceUrl } = await loadPage(project.url('gateway'));
  expect(traceUrl).toBe(`http://localhost:${new URL(project.url('console')).port}/#/traces/${traceId}`);
  const docs = await fetch(`${project.url('console')}/swagger-ui`);
  expect([docs.url, docs.status]).toEqual([`${project.url('gateway')}/swagger-ui/`, 200]);
  await eventually(async () => {
    const spans = await getJson<any[]>(`${project.url('zipkin')}/api/v2/trace/${traceId}`);
    const peers = spans.map((span) => span.remoteEndpoint?.serviceName);
    expect(peers).toEqual(expect.arrayContaining(['mongodb', 'postgresql']));
  });
});

it("finds a request's lines by its trace, in the terminal and in the Logs view", async () => {
  const refused = await fetch(`${project.url('gateway')}/api/costs/actuator/env`);
  const traceId = refused.headers.get('x-trace-id')!;
  const line = 'GET /api/costs/actuator/env got 404';
  await eventually(async () => expect(await project.tarmac('logs', '--trace', traceId)).toContain(line));
  const { page, faults } = await openPage(browser, `${project.url('console')}/#/logs/trace=${traceId}`);
  await shows(page.getByRole('group', { name: 'Log lines' }), line);
  expect(faults).toEqual([]);
  await page.close();
});

it('kills, heals and scales from the console, where instances have names', async () => {
  const { page, faults } = await openPage(browser, project.url('console'));
  const press = (name: string) => page.getByRole('button', { name, exact: true }).click();
  const costs = page.getByRole('group', { name: /^cost-service, / });
  await shows(costs, /cost-service:8085/);
  await shows(costs, /cost-service-2:9000/);
  await shows(page.getByRole('group', { name: 'Platform' }), /Zipkin/);

  await press('Kill cost-service on port 9000');
  await shows(costs, 'cost-service-2:9000gone');
  await shows(page.locator('#reasons'), 'cost-service-2:9000 was killed.');
  await press('Kill cost-service on port 8085');
  await shows(page.locator('[data-fare]'), '~ 420');
  await page.screenshot({ path: join(SCREENSHOTS, 'compose-killed.png') });
  await press('Heal everything');
  await shows(page.locator('.timeline li'), /Healed: started .*cost-service-2:9000/);
  await shows(page.locator('[data-fare]'), /^420$/m);

  await press('Scale cost-service up');
  await shows(costs, /cost-service:8086[\d.]+\/s/);
  await page.screenshot({ path: join(SCREENSHOTS, 'compose-scaled.png') });
  expect(await page.locator('main').textContent()).not.toMatch(/\d+\.\d+\.\d+\.\d+:|trace-store/);
  await press('Scale cost-service down');
  await project.untilInstances('cost-service', BOTH);
  expect(faults).toEqual([]);
  await page.close();
  expect(project.attached.output()).toContain('cost-service:9000 was killed');
});

it("tunes a breaker from its card, and charts an instance's vitals", async () => {
  const { page, faults } = await openPage(browser, project.url('console'));
  const card = page.locator('article', { hasText: '#findByAirline' });
  await card.getByRole('button', { name: 'Tune' }).click();
  await card.getByRole('textbox', { name: 'Sleep window' }).fill('4000');
  await card.getByRole('button', { name: 'Apply' }).click();
  await shows(card, /flight-aggregation-frontend\.yml.*sleepWindowInMilliseconds': 4000/s);
  await card.getByRole('button', { name: 'Take back' }).click();
  await shows(card.locator('[data-change]'), 'Sleep window 4000 → 5000 ms');
  await page
    .getByRole('group', { name: /^connection-service, / })
    .getByRole('link')
    .first()
    .click();
  await shows(page.locator('.vitals'), /Memory [1-9]\d+ MB.*Database: \d+ of 100.*MongoDB/s);
  expect(faults).toEqual([]);
  await page.close();
});

it("opens a breaker for slow calls under Resilience4j's rules", async () => {
  // A stall of the machine can spoil one run, as below.
  const run = () => project.tarmac('load', 'slow-calls', '--variant', 'Resilience4j', '--json');
  expect(JSON.parse(await run().catch(run))).toMatchObject({ passed: true, runs: [{ label: 'Resilience4j' }] });
});

it.each(['breaker-opens', 'instance-loss'])('runs %s, and leaves its report on the host', async (scenario) => {
  // Scenarios run against the clock, so a stall of the machine can spoil one. A fault in the code spoils both tries.
  const run = () => project.tarmac('load', scenario, '--json');
  const { passed, report, runs } = JSON.parse(await run().catch(run));
  expect([passed, statSync(project.path(report)).uid]).toEqual([true, OWNER ?? 0]);
  expect(project.read(report)).toContain(scenario);
  if (scenario === 'instance-loss') expect(JSON.stringify(runs)).toContain('cost-service on port 9000 is killed');
});

it("runs a scenario from the checkout's scenarios/ in the console, and gives its report", async () => {
  const requests = [{ name: 'timetable', path: '/api/connections/' }];
  const scenario = { requests, stages: [{ for: '1s', rate: 3 }], expect: [{ measure: 'served', atLeast: 3 }] };
  mkdirSync(project.path('scenarios'), { recursive: true });
  writeFileSync(project.path('scenarios/ours.json'), JSON.stringify(scenario));
  const runs = `${project.url('console')}/api/runs`;
  expect((await fetch(`${runs}/scenario`, { method: 'POST', body: '{"scenario": "ours"}' })).status).toBe(200);
  await eventually(async () => expect((await getJson(runs)).scenario.ending).toMatchObject({ passed: true }), 40_000);
  expect(await (await fetch(`${runs}/scenario/report`)).text()).toContain('Every expectation held');
});

it('shows an experiment the breakers and the machine, and refuses a value that would not apply', async () => {
  await eventually(async () => {
    await loadPage(project.url('gateway'));
    const { breakers, machine } = await getJson(`${project.url('console')}/api/load/strain`);
    expect(breakers).toContainEqual(
      expect.objectContaining({ bulkhead: { kind: 'thread-pool', name: 'direct-flight-cost-service', size: 40 } }),
    );
    expect(machine.busyMs).toBeGreaterThan(0);
  });
  expect(await refusal('load', 'smoke', '--vary', 'frontend:tarmac.fares.cache-size=1,2')).toContain('only at start');
});

it('takes a lesson from start to pass in the console', async () => {
  const { page, faults } = await openPage(browser, `${project.url('console')}/#/lessons/8`);
  const press = (name: string) => page.getByRole('button', { name, exact: true }).click();
  await press('Start lesson');
  await shows(page.locator('.lesson'), 'docker compose exec console tarmac lesson visit');
  await page
    .getByRole('textbox', { name: 'config/gateway.yml' })
    .fill(
      'zuul.routes:\n  b: { path: /partner/fares/**, service-id: direct-flight-cost-service }\n  a: { path: /partner/**, service-id: direct-flight-connection-service }\n',
    );
  await press('Check');
  await shows(page.locator('.result'), /^Passed/);
  await shows(page.locator('.result'), 'Next lesson: Writing a filter');
  await shows(page.getByRole('figure', { name: 'Live map' }), 'cost-service');
  expect((await project.api('GET', 'lessons/8/sources/0')).text).toContain('resolve(sentPath: string');
  expect(await project.tarmac('lesson', 'tour')).toMatch(/On the live map[^]*`MongoDB` is a database[^]*Zipkin/);
  await page.screenshot({ path: join(SCREENSHOTS, 'compose-lesson.png') });
  expect(faults).toEqual([]);
  await page.close();
});

it('rides out a stopped database', async () => {
  await fares(LIVE_FARES);
  await project.compose('stop', 'postgres');
  await fares(STALE_FARES);
  expect(await refusal('start', 'postgres')).toContain('docker compose');
  await project.compose('start', 'postgres');
  await fares(LIVE_FARES);
});

describe('a fault on a link', () => {
  const add = async (line: string) => JSON.parse(await project.tarmac('fault', 'add', ...line.split(' '), '--json'));
  const hitsOf = async ({ id }: { id: string }) =>
    (await project.api('GET', 'faults')).faults.find((fault: any) => fault.id === id).hits;
  const heal = () => project.api('DELETE', 'faults');
  afterEach(heal);

  it('slows the open connections to PostgreSQL', async () => {
    const fault = await add('postgres --latency 300ms');
    expect(fault.instances).toHaveLength(2);
    const startMs = performance.now();
    await getJson(`${project.url('cost')}/direct-flight-costs`);
    expect(performance.now() - startMs).toBeGreaterThan(300);
    await eventually(async () => expect(await hitsOf(fault)).toBeGreaterThan(0));
  });

  it('cuts MongoDB off', async () => {
    const timetable = async () => (await fetch(`${project.url('connection')}/direct-flight-connections`)).status;
    await add('mongo --reset');
    expect(await timetable()).toBe(503);
    await heal();
    await eventually(async () => expect(await timetable()).toBe(200));
  });

  it('hits the calls of one caller', async () => {
    await add('cost-service --from gateway --status 418');
    expect((await fetch(`${project.url('gateway')}/api/costs/direct-flight-costs`)).status).toBe(418);
    await fares(LIVE_FARES);
  });

  it("keeps one app's spans from Zipkin", async () => {
    const fault = await add('zipkin --from frontend --reset');
    const { traceId } = await loadPage(project.url('gateway'));
    const services = await eventually(async () => {
      expect(await hitsOf(fault)).toBeGreaterThan(0);
      const spans = await getJson<any[]>(`${project.url('zipkin')}/api/v2/trace/${traceId}`);
      const found = spans.map((span) => span.localEndpoint.serviceName);
      expect(found).toEqual(expect.arrayContaining(['gateway', 'direct-flight-connection-service']));
      return found;
    });
    expect(services).not.toContain('flight-aggregation-frontend');
  });

  it("parts one container's instance from the registry", async () => {
    const untilLeases = (ports: number[]) =>
      eventually(async () => {
        const { application } = await getJson(`${project.url('registry')}/eureka/apps/DIRECT-FLIGHT-COST-SERVICE`);
        expect(application.instance.map(({ port }: any) => Number(port.$)).sort()).toEqual(ports);
      });
    await add('registry --from cost-service --instance cost-service-2:9000 --black-hole');
    await untilLeases([8085]);
    await heal();
    await untilLeases([8085, 9000]);
    await fares(LIVE_FARES);
  });
});

it("is swept from the host, by Zipkin's traces", async () => {
  const printed = await project.hostTarmac(
    'sweep',
    '--link',
    'mongo',
    '--link',
    'frontend:cost-service',
    '--json',
    '--report',
    project.path('sweep.html'),
  );
  const { links } = JSON.parse(/^\{$[^]*^\}$/m.exec(printed)![0]);
  expect(
    links.map(({ to, cells }: any) => [to, ...cells.map(({ outcome }: any) => outcome)].join(' ')),
    printed,
  ).toEqual(['cost-service degraded degraded degraded fine', 'mongo failed failed failed untried']);
  await fares(LIVE_FARES);
});

it("takes in the containers of Compose's own --scale, and commands each by itself", async () => {
  await project.compose('up', '--detach', '--no-recreate', '--scale', 'cost-service-2=2');
  await project.untilInstances('cost-service', [...BOTH, 'cost-service-2-2:9000 running']);
  await project.api('POST', 'processes/cost-service/kill', { container: 'cost-service-2-2' });
  expect(await project.instances('cost-service')).toEqual([...BOTH, 'cost-service-2-2:9000 killed']);
  await project.compose('up', '--detach', '--no-recreate', '--scale', 'cost-service-2=1');
  await project.untilInstances('cost-service', BOTH);
});

it('tells of a container that Docker has killed, and how to start it', async () => {
  await project.compose('kill', 'cost-service-2');
  await project.untilInstances('cost-service', [BOTH[0]!, 'cost-service-2:9000 stopped']);
  expect(await refusal('start', 'cost-service')).toContain('`docker compose start cost-service-2` starts it');
  await project.compose('start', 'cost-service-2');
  await project.untilInstances('cost-service', BOTH);
});

describe.each(['tarmac', 'hostTarmac'] as const)('the commands, by %s', (way) => {
  const tarmac = (line: string) => project[way](...line.split(' '));

  it('stop, start and scale an app', async () => {
    expect(await tarmac('stop frontend')).toMatch(/^frontend +8080 +- +stopped +frontend$/m);
    await tarmac('start frontend');
    await tarmac('scale cost-service 1');
    expect(await project.instances('cost-service')).toEqual([BOTH[0]]);
    await tarmac('scale cost-service 2');
    expect(await tarmac('status')).toMatch(/^cost-service +9000 +\d+ +running +cost-service-2$/m);
    await fares(LIVE_FARES);
  });

  it('read the logs', async () => {
    expect(await tarmac('logs direct-flight-cost-service')).toMatch(/^cost-service:9000 +\| .*Started /m);
    expect((await tarmac('logs --tail 3')).trimEnd().split('\n')).toHaveLength(3);
  });

  it('save the recording, with traces from Zipkin', async () => {
    const name = `saved-by-${way}.html`;
    const said = await project[way]('save', way === 'tarmac' ? name : project.path(name), '--since', '2m');
    expect(said).toMatch(/with [1-9]\d* traces? and/);
    expect(said).not.toContain('There are no log lines');
    const page = await browser.newPage({ offline: true, reducedMotion: 'reduce' });
    await page.goto(pathToFileURL(project.path(name)).href);
    await shows(page.locator('section.map'), 'cost-service');
    await page.close();
  });

  it('add and clear a fault', async () => {
    await tarmac('fault add cost-service --status 500 --instance cost-service-2:9000');
    expect(await tarmac('fault list')).toContain('cost-service-2:9000');
    expect(await tarmac('fault clear')).toContain('1 fault');
  });

  it('run a scenario from a file, on the gateway wherever that is published', async () => {
    const keep = { fare: 'body._embedded.directFlightCosts.0._links.self.href' };
    const steps = [
      { name: 'list', path: '/api/costs/direct-flight-costs?size={{row.size}}', keep },
      { name: 'follow', path: '{{fare}}' },
    ];
    const scenario = {
      csv: 'mine.csv',
      requests: [{ name: 'browse', steps }],
      stages: [{ name: 'steady', for: '2s', rate: 3 }],
      expect: [{ measure: 'failed', atMost: 0 }],
    };
    writeFileSync(project.path('mine.csv'), 'size\n1\n2\n');
    writeFileSync(project.path('mine.json'), JSON.stringify(scenario));
    const [file, report] = ['mine.json', `${way}.html`].map((name) => (way === 'tarmac' ? name : project.path(name)));
    await project[way]('load', file!, '--report', report!);
    expect(project.read(`${way}.html`)).toContain('steady');
  });
});

it('names what does the work of a command that makes no sense in a container', async () => {
  expect(await refusal('reset')).toContain('docker compose down --volumes');
  expect(await refusal('kill', 'nobody')).toMatch(/no app called "nobody".*cost-service/);
});

it('keeps the data, the lesson and the progress across Ctrl-C, `down` and `up`', async () => {
  await addFlight(project.url('gateway'), 'Container Air', 64);
  expect(await project.tarmac('seed', '--flights', '3')).toContain('Added 3 flights and 3 fares.');
  expect(await project.hostTarmac('seed', '--flights', '4')).toContain('Added 1 flight and 1 fare.');
  const before = await faresOn(project.url('gateway'));
  expect(before).toHaveLength(9);
  // The sandbox must start all the same.
  const [{ name, text, version }] = await project.api('GET', 'lessons/8/files');
  await project.api('PUT', 'lessons/8/files', { name, text: `${text}info.notice: "Fog\n`, base: version });

  await project.attached.stop('SIGINT');
  // Docker would have killed, with 137, a container that did not stop by itself.
  const codes = await project.compose('ps', '--all', '--format', '{{.Service}} {{.State}} {{.ExitCode}}');
  expect(codes.split('\n').filter((line) => line && !/ exited (0|143)$/.test(line))).toEqual([]);
  await project.compose('down');
  await project.up();

  expect(await faresOn(project.url('gateway'))).toEqual(before);
  expect(project.attached.output()).toContain('A lesson is still on');
  expect(await project.tarmac('lesson')).toMatch(/Gateway routes.*passed, on now/);
  expect((await project.api('GET', 'lessons/8/files'))[0].text).toContain('b: { path: /partner/fares/**');
  expect((await project.api('GET', 'lessons/8/work')).problems).toContainEqual(
    expect.objectContaining({ file: name, line: 4 }),
  );
  expect(await project.tarmac('lesson', 'start', '8')).toContain('Your earlier work on this lesson is kept');
  expect(await project.tarmac('lesson', 'restore', '8')).toContain('config/gateway.yml, line 4');
});
