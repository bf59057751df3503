import { afterAll, beforeAll, expect, it } from 'vitest';
import { type AppProcess, EurekaApi, eventually, serve, startApp, type TestServer } from '#libs/testing';
import { startGateway, type TestGateway } from '../../../test/test-gateway.js';

const VERSIONS = ['1.0', '2.0', '3.0'];
let registry: AppProcess;
let gateway: TestGateway;
let instances: TestServer[];

beforeAll(async () => {
  registry = await startApp('registry');
  instances = await Promise.all(VERSIONS.map((version) => serve((_request, response) => response.end(version))));
  for (const [at, version] of VERSIONS.entries()) {
    const port = { $: instances[at]!.port, '@enabled': 'true' };
    await new EurekaApi(registry.url).register('shop', version, { port, metadata: { version } });
  }
  gateway = await startGateway(
    {},
    {
      'eureka.client.enabled': true,
      'eureka.client.service-url.defaultZone': `${registry.url}/eureka/`,
      'ribbon.ReadTimeout': 30_000,
    },
  );
  await eventually(async () => expect((await gateway.send('/shop/')).status).toBe(200));
});
afterAll(async () => {
  await gateway.stop();
  await Promise.all([registry.stop(), ...instances.map((instance) => instance.close())]);
});

async function tally(requests: number, headersOf: (at: number) => Record<string, string> = () => ({})) {
  const counts: Record<string, number> = {};
  for (let at = 0; at < requests; at++) {
    const { text } = await gateway.send('/shop/', { headers: headersOf(at) });
    counts[text] = (counts[text] ?? 0) + 1;
  }
  return counts;
}

const WEIGHTS = { 'zuul.canary.shop.weights.[2.0]': 15, 'zuul.canary.shop.weights.[3.0]': 0 };

it('gives each version exactly its share, and the rest to the others', async () => {
  await gateway.configure(WEIGHTS);
  expect(await tally(100)).toEqual({ '1.0': 85, '2.0': 15 });
});

it('lets a header ask for a version, and passes over one that no instance has', async () => {
  await gateway.configure({
    ...WEIGHTS,
    'zuul.canary.shop.weights.[2.0]': 100,
    'zuul.canary.shop.header': 'X-Version',
  });
  expect(await tally(4, () => ({ 'x-version': '3.0' }))).toEqual({ '3.0': 4 });
  expect(await tally(4, () => ({ 'x-version': '1.0' }))).toEqual({ '1.0': 4 });
  expect(await tally(4, () => ({ 'x-version': '9' }))).toEqual({ '2.0': 4 });
});

it('keeps a caller on one side', async () => {
  await gateway.configure({
    ...WEIGHTS,
    'zuul.canary.shop.weights.[2.0]': 50,
    'zuul.canary.shop.sticky-header': 'X-Id',
  });
  expect(Object.values(await tally(10, () => ({ 'x-id': 'ada' })))).toEqual([10]);
  expect(Object.keys(await tally(20, (at) => ({ 'x-id': `caller ${at}` }))).sort()).toEqual(['1.0', '2.0']);
});

it('sends the share of a version that has no instance to the stable ones', async () => {
  await gateway.configure({ ...WEIGHTS, 'zuul.canary.shop.weights.[2.0]': 0, 'zuul.canary.shop.weights.gone': 100 });
  expect(await tally(6)).toEqual({ '1.0': 6 });
});

it('refuses weights above 100', async () => {
  await expect(gateway.configure({ ...WEIGHTS, 'zuul.canary.shop.weights.[3.0]': 90 })).rejects.toThrow('at most 100');
});
