import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { z } from 'zod';
import { declareClient, endpoint, Outbound } from '#libs/client';
import { Settings } from '#libs/config';
import {
  type AppProcess,
  freePort,
  serve,
  startApp,
  tempFolder,
  type TempFolder,
  type TestServer,
} from '#libs/testing';

let folder: TempFolder;
let fares: TestServer;
const apps: AppProcess[] = [];

beforeAll(async () => {
  fares = await serve(({ url }, response) =>
    response.setHeader('content-type', 'application/json').end(JSON.stringify({ url })),
  );
  folder = tempFolder({ 'gateway.properties': `zuul.routes.fares.url=${fares.url}` });
  apps.push(await startApp('registry'));
  const registry = { 'eureka.client.enabled': true, 'eureka.client.service-url.defaultZone': `${apps[0].url}/eureka/` };
  apps.push(
    await startApp('config-server', { ...registry, 'spring.cloud.config.server.native.search-locations': folder.path }),
  );
  apps.push(
    await startApp('gateway', {
      ...registry,
      'spring.cloud.config.enabled': true,
      'spring.cloud.config.discovery.enabled': true,
      'spring.cloud.config.uri': `http://127.0.0.1:${await freePort()}`,
    }),
  );
});
afterAll(async () => {
  await Promise.all([...apps.map((app) => app.stop()), fares?.close()]);
  folder?.remove();
});

it('an app that knows only the registry finds the config server through it', async () => {
  expect(await (await fetch(`${apps[2].url}/actuator/routes`)).json()).toMatchObject({ '/fares/**': fares.url });
});

it('a declared client calls a service through that gateway', async () => {
  const outbound = new Outbound({
    settings: Settings.of({ 'gateway.ribbon': { listOfServers: apps[2].url, ReadTimeout: 30_000 } }),
  });
  onTestFinished(() => outbound.close());
  const today = endpoint({ method: 'GET', path: '/today', reply: z.object({ url: z.string() }) });
  const Fares = declareClient({ name: 'Fares', service: 'fares', methods: { today } });
  const client = outbound.client(Fares, { via: { gateway: 'gateway' }, command: { timeoutMs: 30_000 } });
  expect(await client.today()).toEqual({ url: '/today' });
});
