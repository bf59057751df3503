// A student's work in the editor, through a reload, a second tab and a restart. Each test goes on where the last stopped.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { eventually, launchBrowser, ROOT, TestSandbox } from '#libs/testing';
import { violations } from '../../test/legibility.js';
import { openPage, shows } from '../../test/pages.js';

const FILTER = 'filters/pre/ApiKey.js';
const SETTINGS = 'config/gateway.yml';

let sandbox: TestSandbox;
let browser: Browser;
let page: Page;
let faults: string[];

const filter = (line: string) =>
  `export default {\n  shouldFilter: (context) => context.pathMatches('/api/costs/**'),\n  run(context) {\n    ${line}\n  },\n};\n`;
const TYPO = filter("if (context.header['x-api-key'] !== 'open-sesame') context.fail(401, 'No key');");

const press = (name: string, on = page) => on.getByRole('button', { name, exact: true }).click();
const editor = (name: string, on = page) => on.getByRole('textbox', { name });
const holds = (name: string, text: string, on = page) =>
  eventually(async () =>
    expect((await editor(name, on).locator('.cm-line').allTextContents()).join('\n')).toContain(text),
  );
const pathOf = (name: string) => join(sandbox.data, 'lesson', name);
const onDisk = (name: string) => readFileSync(pathOf(name), 'utf8');
const lesson = (...words: string[]) => eventually(() => sandbox.tarmac('lesson', ...words));
const picture = (name: string) => page.screenshot({ path: join(ROOT, '.cache', 'screenshots', `work-${name}.png`) });
const open = (number: number) => openPage(browser, `${sandbox.url('console')}/#/lessons/${number}`);

/** The line's number is in the message, and the line itself is marked. */
async function showsError(line: number, words: string, marked: string) {
  await shows(page.locator('.problems'), new RegExp(`^Line ${line}: .*${words}`, 'm'));
  await eventually(async () =>
    expect((await page.locator('.cm-lintRange-error').allTextContents()).join('')).toContain(marked),
  );
}

beforeAll(async () => {
  sandbox = await TestSandbox.create();
  await sandbox.up();
  browser = await launchBrowser();
  ({ page, faults } = await open(9));
  await page.setViewportSize({ width: 1280, height: 720 });
});
afterEach(() => expect(faults).toEqual([]));
afterAll(async () => {
  await browser?.close();
  await sandbox?.remove();
});

it('loads the editor only for a lesson that is on, and lets the keyboard in and out', async () => {
  const loaded = () =>
    page.evaluate("performance.getEntriesByType('resource').some(({ name }) => name.endsWith('editor.js'))");
  await page.getByRole('button', { name: 'Start lesson' }).waitFor();
  expect(await loaded()).toBe(false);
  await press('Start lesson');
  await editor(SETTINGS).waitFor();
  expect(await loaded()).toBe(true);
  await page.getByRole('button', { name: `Save ${SETTINGS}` }).press('Tab');
  await page.keyboard.press('ArrowDown');
  await page.keyboard.press('ArrowDown');
  await page.keyboard.press('Control+End');
  await page.keyboard.press('ArrowLeft');
  await shows(page.locator('.cm-setting'), 'root: A folder of your own filters');
  await page.keyboard.press('Tab');
  expect(await page.locator(':focus').getAttribute('aria-label')).toBe(`Save ${FILTER}`);
});

it("shows a filter's error at its line, whether it comes at load or at a request", async () => {
  await editor(FILTER).fill(filter("context.fail(401, 'No key';"));
  await editor(FILTER).press('Control+s');
  await showsError(4, 'Expected "\\)"', 'context.fail(401');
  await editor(FILTER).fill(TYPO);
  await press('Check');
  await shows(page.locator('.result'), /ApiKey\.js, line 4: TypeError: Cannot read properties of undefined/);
  await showsError(4, 'TypeError', 'context.header[');
  for (const colorScheme of ['dark', 'light'] as const) {
    await page.emulateMedia({ colorScheme });
    expect(await violations(page, ['color-contrast'])).toEqual([]);
    await picture(`filter-${colorScheme}`);
  }
});

it('keeps unsaved text through a reload, and lets no tab save over another in silence', async () => {
  await editor(FILTER).fill(filter('// first tab'));
  page.once('dialog', (dialog) => dialog.accept());
  await page.reload();
  await holds(FILTER, '// first tab');

  const { page: second } = await open(9);
  await shows(second.locator('.offer'), 'typed but not saved');
  await editor(FILTER, second).fill(filter('// second tab'));
  await press(`Save ${FILTER}`, second);
  await eventually(() => expect(onDisk(FILTER)).toContain('// second tab'));
  await second.close();

  await press(`Save ${FILTER}`);
  await page.getByText('so it was not saved over').waitFor();
  await page.getByRole('button', { name: 'Save mine' }).waitFor();
  expect(onDisk(FILTER)).toContain('// second tab');
  await picture('conflict');
  await press('Save mine');
  await eventually(() => expect(onDisk(FILTER)).toContain('// first tab'));
  await shows(page.locator('.kept'), /^Earlier work \(1\)Saved elsewhere/);
});

it('applies the solution over anything, and marks the pass out of date after an edit or a heal', async () => {
  await editor(FILTER).fill('nonsense (');
  await page.getByRole('button', { name: 'A solution' }).click();
  await page
    .getByRole('button', { name: `Apply to ${FILTER}` })
    .last()
    .click();
  await holds(FILTER, 'open-sesame');
  const pass = () =>
    eventually(async () => {
      await page.locator('[aria-busy=true]').first().waitFor({ state: 'detached' });
      const checked = page.waitForResponse('**/check');
      await press('Check');
      expect(await (await checked).json()).toMatchObject({ passed: true });
    }).then(() => shows(page.locator('.result'), /^Passed/));
  await pass();
  await page.getByRole('button', { name: /^Run .*x-api-key/ }).click();
  const output = page.locator('.lesson [aria-live]', { hasText: '1 request' });
  await shows(output, /^1 request/);

  writeFileSync(pathOf(FILTER), TYPO);
  for (const result of [page.locator('.result'), output]) await shows(result, /^Out of date Your files have changed/);
  await picture('out-of-date');
  await page
    .getByRole('button', { name: `Apply to ${FILTER}` })
    .last()
    .click();
  await shows(page.locator('.result'), /^Passed/);
  await fetch(`${sandbox.url('console')}/api/heal`, { method: 'POST' });
  for (const result of [page.locator('.result'), output])
    await shows(result, /^Out of date The sandbox has been healed/);
});

it('offers the work back on return, in the terminal and in the console', async () => {
  await editor(FILTER).fill(filter('// never saved'));
  await press('End lesson');
  await page.getByText('Your work on this lesson is kept').waitFor();
  expect(await lesson('start', '9')).toMatch(/earlier work on this lesson is kept[^]*lesson restore 9/);
  await shows(page.locator('.offer'), 'typed but not saved');
  await page.getByText(/^Earlier work/).click();
  await picture('offer');
  await press('Bring it back');
  await holds(FILTER, '// never saved');

  const [, version] = /(\d+) .*Saved elsewhere/.exec(await lesson('kept', '9'))!;
  expect(await lesson('restore', '9', version)).toContain('Your work is back');
  await holds(FILTER, '// second tab');
});

it('starts a gateway beside a filter that cannot be loaded', async () => {
  writeFileSync(pathOf(FILTER), filter('context.fail(401;'));
  await sandbox.tarmac('kill', 'gateway');
  await sandbox.tarmac('start', 'gateway');
  await showsError(4, 'Expected "\\)"', 'context.fail(401');
});

describe('one restart, with the mystery on and a file broken in each way', () => {
  const TIMETABLE = 'config/direct-flight-connection-service.yml';
  const FRONTEND = 'config/flight-aggregation-frontend.yml';

  it("is not stopped by lesson 1's typing mistake, a wrong value, or a filter that refuses every page", async () => {
    await lesson('start', '12', '--seed', '4');
    mkdirSync(pathOf('filters/pre'), { recursive: true });
    writeFileSync(pathOf(FILTER), "export default { run: (context) => context.fail(401, 'Nobody') };");
    writeFileSync(pathOf(SETTINGS), `zuul.filter.root: ${JSON.stringify(pathOf('filters'))}`);
    writeFileSync(pathOf(TIMETABLE), '# A comment.\ninfo.notice: "Fog\n');
    writeFileSync(pathOf(FRONTEND), '\n\nribbon.ReadTimeout: soon\n');
    await sandbox.tarmac('down');
    const greeting = (await sandbox.up()).output();
    expect(greeting).toMatch(/tries without the lesson's files: .*connection-service\.yml, line 2/);
    expect(greeting).toMatch(/flight page is not well.*401: Nobody/);
  });

  it('shows their lines in the editor, and takes the files once they are mended', async () => {
    await page.goto(`${sandbox.url('console')}/#/lessons/12`);
    await showsError(2, 'quote', 'info.notice');
    await showsError(3, 'ReadTimeout is "soon"', 'ribbon.ReadTimeout');
    await picture('broken');
    for (const name of [TIMETABLE, FRONTEND]) {
      await editor(name).fill('info.notice: Mended\n');
      await press(`Save ${name}`);
    }
    await eventually(async () => {
      for (const app of ['connection-service', 'frontend'] as const) {
        expect(await (await fetch(`${sandbox.url(app)}/actuator/info`)).text()).toContain('Mended');
      }
    });
  });

  it('has the same incident again', async () => {
    const fares = `${sandbox.url('cost-service-2')}/direct-flight-costs`;
    await eventually(async () => expect((await fetch(fares)).status).toBe(500));
    const where = String(sandbox.port('cost-service-2'));
    const check = sandbox.spawn('lesson', 'check', '12', '--where', where, '--what', 'errors');
    expect([await check.exited, check.output()]).toEqual([1, expect.stringMatching(/still\s+runs/)]);
  });
});

it('deletes the work only by a reset, which says so first', async () => {
  expect(await sandbox.tarmac('reset')).toMatch(/^This deletes your work on lessons 9, 12, and[^]*is down/);
  expect(await sandbox.tarmac('lesson', 'kept', '9')).toContain('No earlier work');
});
