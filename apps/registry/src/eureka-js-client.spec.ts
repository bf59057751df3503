import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { EurekaApi, eventually, startApp } from '#libs/testing';
import { expect, it, onTestFinished } from 'vitest';

const { Eureka } = createRequire(import.meta.url)('eureka-js-client');

it('serves eureka-js-client as it is: register, heartbeat, deltas and leaving', async () => {
  const registry = await startApp('registry');
  onTestFinished(() => registry.stop());
  const api = new EurekaApi(registry.url);
  const client = new Eureka({
    instance: {
      app: 'jqservice',
      hostName: 'localhost',
      ipAddr: '127.0.0.1',
      port: { $: 8080, '@enabled': true },
      vipAddress: 'jq.test',
      dataCenterInfo: { '@class': 'com.netflix.appinfo.InstanceInfo$DefaultDataCenterInfo', name: 'MyOwn' },
    },
    eureka: { host: '127.0.0.1', port: registry.port, heartbeatInterval: 200, registryFetchInterval: 200 },
    shouldUseDelta: true,
    logger: { debug() {}, info() {}, warn() {}, error() {} },
  });
  await promisify(client.start).call(client);
  await new Promise((resolve) => client.once('heartbeat', resolve));
  expect(client.getInstancesByVipAddress('jq.test')).toMatchObject([{ hostName: 'localhost', port: { $: 8080 } }]);

  await api.register('FARES', 'f1');
  await eventually(() => expect(client.getInstancesByAppId('fares')).toMatchObject([{ instanceId: 'f1' }]));
  await api.status('DELETE', 'apps/FARES/f1');
  await eventually(() => expect(client.getInstancesByAppId('fares')).toEqual([]));

  await promisify(client.stop).call(client);
  expect(await api.status('GET', 'apps/JQSERVICE')).toBe(404);
});
