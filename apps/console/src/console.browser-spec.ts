import { expect, it, onTestFinished } from 'vitest';
import { eventually, freePort, launchBrowser, startApp } from '#libs/testing';
import { streamingHost } from '../test/streams.js';

it('shows each instance with its state, on a phone too', async () => {
  const host = await streamingHost([{ type: 'HystrixCommand', name: 'fares' }]);
  const app = await startApp('console', {
    'turbine.aggregator.clusterConfig': 'default,empty',
    'turbine.ConfigPropertyBasedDiscovery.default.instances': `${host.address},127.0.0.1:${await freePort()}`,
  });
  onTestFinished(() => app.stop());
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());

  const page = await browser.newPage();
  await eventually(async () => {
    await page.goto(app.url);
    expect(await page.locator('td.state').allTextContents()).toEqual(['reporting', 'lost']);
  });
  expect(await page.locator('tbody').textContent()).toContain('ECONNREFUSED');
  await page.setViewportSize({ width: 360, height: 640 });
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(360);
});
