import { expect, it, onTestFinished } from 'vitest';
import { Settings } from '#libs/config';
import { silentLogger, systemClock } from '#libs/core';
import type { ServiceInstance } from '#libs/discovery';
import { eventually, serve, tempFolder } from '#libs/testing';
import { listen, streamingHost } from '../../test/streams.js';
import { Turbine } from './turbine.js';

const command = (requestCount: number, more = {}) => ({ type: 'HystrixCommand', name: 'fares', requestCount, ...more });

async function rig(values: Record<string, unknown>) {
  const quick = {
    'aggregator.flushMillis': 20,
    'discovery.pollDelayMillis': 20,
    'InstanceMonitor.hostRertyMillis': 20,
  };
  const settings = Settings.of({ turbine: { ...quick, ...values } });
  const registry = { instances: [] as ServiceInstance[], changed: () => {} };
  const discovery = {
    services: () => ['shop'],
    instances: () => registry.instances,
    onChange: (listener: () => void) => ((registry.changed = listener), () => {}),
  };
  const warnings: string[] = [];
  const log = { ...silentLogger, warn: (line: string) => warnings.push(line) };
  const turbine = new Turbine(settings, discovery, systemClock, { logger: () => log } as any);
  await turbine.onModuleInit();
  const server = await serve((_request, response) => turbine.cluster('default')!.listen(response));
  onTestFinished(() => (turbine.close(), server.close()));
  const { latest } = await listen(server.url);
  const sees = (requestCount: number, reportingHosts: number) =>
    eventually(() => expect(latest['fares']).toMatchObject({ requestCount, reportingHosts }));
  return { turbine, settings, registry, warnings, sees };
}

const fixedList = (...hosts: { address: string }[]) => ({
  'ConfigPropertyBasedDiscovery.default.instances': hosts.map(({ address }) => address),
});

it('takes a lost host out of the sums, retries it, and counts it again', async () => {
  const [a, b] = [await streamingHost([command(1)]), await streamingHost([command(10)])];
  const { sees, warnings, turbine } = await rig(fixedList(a, b));
  await sees(11, 2);
  await b.close();
  await sees(1, 1);
  expect(turbine.cluster('default')?.hostEvents()).toMatchObject([
    { label: a.address, events: [command(1)] },
    { events: [] },
  ]);
  await streamingHost([command(20)], b.port);
  await sees(21, 2);
  expect(warnings).toEqual([expect.stringContaining(`Lost ${b.address}`)]);
});

it('takes out a host that only pings', async () => {
  const [a, b] = [await streamingHost([command(1)]), await streamingHost([command(10)])];
  const { sees } = await rig({ ...fixedList(a, b), 'aggregator.silenceMillis': 500 });
  await sees(11, 2);
  b.events = [];
  await sees(1, 1);
});

it('follows the registry and a refresh, and hangs up on hosts that leave', async () => {
  const [a, b] = [await streamingHost([command(1)]), await streamingHost([command(10)])];
  const { sees, registry, settings } = await rig({ appConfig: '*', clusterNameExpression: "'default'" });
  registry.instances = [
    { id: 'a', serviceId: 'shop', host: '127.0.0.1', port: a.port, secure: false, status: 'UP', metadata: {} },
  ];
  registry.changed();
  await sees(1, 1);
  await settings.set('turbine.ConfigPropertyBasedDiscovery.default.instances', b.address);
  await sees(11, 2);
  registry.instances = [];
  registry.changed();
  await sees(10, 1);
  await eventually(() => expect([a.clients.size, a.paths]).toEqual([0, ['/actuator/hystrix.stream']]));
});

it('follows a file, connects only to what is up, and outlives a broken edit', async () => {
  const [a, b] = [await streamingHost([command(1)]), await streamingHost([command(10)])];
  const folder = tempFolder();
  onTestFinished(folder.remove);
  const write = (state: string) => folder.write('hosts', `${a.address},default,up\n${b.address},default,${state}\n`);
  const { sees, warnings, turbine } = await rig({ 'FileBasedInstanceDiscovery.filePath': write('down') });
  await sees(1, 1);
  expect(b.paths).toEqual([]);
  write('upp');
  await eventually(() => expect(warnings.join()).toContain('line 2'));
  write('up');
  await sees(11, 2);
  expect(turbine.status()[0]?.hosts.map(({ state }) => state)).toEqual(['reporting', 'reporting']);
});

it('says why a host is missing, while the good events of the others go on', async () => {
  const mixed = await streamingHost(['{broken', command(1)]);
  const behind = await streamingHost([command(10, { currentTime: Date.now() - 60_000 })]);
  const endless = await streamingHost(['x'.repeat(400_000)]);
  const refusing = await serve((_request, response) => response.writeHead(404).end());
  onTestFinished(refusing.close);
  const { sees, turbine } = await rig(fixedList(mixed, behind, endless, { address: refusing.url }));
  await sees(1, 1);
  const problems = ['not JSON', 'clock behind', 'longer than', 'status 404'].map((text) =>
    expect.stringContaining(text),
  );
  await eventually(() => expect(turbine.status()[0]?.hosts.map(({ problem }) => problem)).toEqual(problems));
});
