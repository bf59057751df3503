import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { EurekaApi, eventually, ROOT, startApp } from '#libs/testing';
import { listen, streamingHost } from '../test/streams.js';

it("follows every app that is UP in a real registry, with the sandbox's settings", async () => {
  const registry = await startApp('registry');
  onTestFinished(() => registry.stop());
  const eureka = new EurekaApi(registry.url);
  const hosts = [];
  for (const [app, status, requestCount] of [
    ['shop', 'UP', 1],
    ['pay', 'UP', 10],
    ['pay', 'STARTING', 100],
  ] as const) {
    const host = await streamingHost([{ type: 'HystrixCommand', name: 'fares', requestCount }]);
    await eureka.register(app, `i${requestCount}`, { status, port: { $: host.port, '@enabled': 'true' } });
    hosts.push(host);
  }
  const app = await startApp('console', {
    'spring.config.location': join(ROOT, 'config/console.yml'),
    'eureka.client.enabled': true,
    'eureka.client.service-url.defaultZone': `${registry.url}/eureka/`,
  });
  onTestFinished(() => app.stop());

  const { latest } = await listen(`${app.url}/turbine.stream`);
  await eventually(() => expect(latest['fares']).toMatchObject({ requestCount: 11, reportingHosts: 2 }));
  await eureka.status('PUT', 'apps/pay/i10/status?value=OUT_OF_SERVICE');
  await eventually(() => expect(latest['fares']).toMatchObject({ requestCount: 1, reportingHosts: 1 }));
  await eventually(() => expect(hosts.map(({ clients }) => clients.size)).toEqual([1, 0, 0]));
  expect(hosts[2]?.paths).toEqual([]);
});
