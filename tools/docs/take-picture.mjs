// `npm run docs:picture`: plays the demo and a lesson on a sandbox of its own, and retakes their pictures in docs/images/.
// Needs Chromium.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { launchBrowser, ROOT, TestSandbox } from '#libs/testing';

async function takePicture(page, name) {
  const file = join(ROOT, 'docs/images', name);
  await page.mouse.move(0, 0);
  await page.screenshot({ path: file });
  console.log(`Wrote ${file}`);
}

const sandbox = await TestSandbox.create();
const browser = await launchBrowser();
try {
  await sandbox.up();
  const page = await browser.newPage({
    viewport: { width: 1600, height: 900 },
    colorScheme: 'dark',
    reducedMotion: 'reduce',
  });
  page.setDefaultTimeout(60_000);
  await page.goto(sandbox.url('console'));
  await page.request.put(`${sandbox.url('console')}/api/load`, { data: { rate: 10 }, failOnStatusCode: true });
  // The charts get some healthy time to show.
  await sleep(20_000);
  await page.getByRole('switch', { name: 'Slow', exact: true }).click();
  await page.locator('.timeline', { hasText: 'Probe failed' }).waitFor();
  await page.locator('[data-state=OPEN]', { hasText: /next probe in [34] s/ }).waitFor();
  await takePicture(page, 'console.png');

  await page.goto(`${sandbox.url('console')}/#/lessons/5`);
  await page.getByRole('button', { name: 'Start lesson' }).click();
  await page.getByRole('button', { name: 'End lesson' }).waitFor();
  await page.locator('[aria-busy=true]').waitFor({ state: 'detached' });
  await page.getByRole('button', { name: 'Check', exact: true }).click();
  await page.locator('.result', { hasText: 'Not yet' }).waitFor();
  await page.getByRole('button', { name: /^Run tarmac fault add/ }).click();
  await page.getByText('Added a fault').waitFor();
  await page.getByRole('button', { name: /^Run tarmac lesson visit/ }).click();
  await page.getByRole('link', { name: 'Open the slowest trace' }).waitFor();
  await page.request.put(`${sandbox.url('console')}/api/load`, { data: { rate: 5 }, failOnStatusCode: true });
  await sleep(8000);
  await page.locator('.lesson article').evaluate((card) => card.scrollIntoView({ block: 'end' }));
  // As it reads with the usual data folder, in place of this run's temporary one.
  await page.locator('main code').evaluateAll((all, data) => {
    for (const code of all.filter(({ textContent }) => textContent.includes(data)))
      code.textContent = code.textContent.replace(/ --data .*/, '').replace(data, '.tarmac');
  }, sandbox.data);
  await takePicture(page, 'lessons.png');
} finally {
  await browser.close();
  await sandbox.remove();
}
