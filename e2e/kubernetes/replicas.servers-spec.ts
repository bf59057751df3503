// The topology of deploy/kubernetes, rehearsed on plain processes. The tests share it, and the last ones take it apart.
import { afterAll, beforeAll, expect, it } from 'vitest';
import { eventually } from '#libs/testing';
import { addFlight, faresOn, getJson, LIVE_FARES, loadPage } from '../support/flight-page.js';
import { LONG_TIMEOUTS } from '../support/long-timeouts.js';
import { LocalCluster, type Pod } from './local-cluster.js';
import { Manifests } from './manifests.js';

const COSTS = 'direct-flight-cost-service';
/** On a starved machine, a slow store must not pass for a lost one. */
const PATIENCE = {
  'application-kubernetes.properties': `${LONG_TIMEOUTS}
tarmac.database-timeout=30s
tarmac.fares.time-limit=60s
dyno.default.connection.maxTimeoutWhenExhausted=30000
`,
  'gateway-kubernetes.properties': 'zuul.ratelimit.store-timeout=30s\n',
};

const manifests = new Manifests();
const cluster = new LocalCluster(manifests);
const token = { 'x-tarmac-token': manifests.secret({ name: 'tarmac', key: 'control-token' }) };

const peers = () => [0, 1, 2].map((n) => cluster.urlOf(`registry-${n}.registry:8761`));
const portsOf = (pods: Pod[]) => pods.map(({ port }) => port).sort();
const healthOf = (pod: Pod, check: string) => getJson(`${pod.url}/actuator/health/${check}`);
const expectLiveFares = (url: string) =>
  eventually(async () => expect((await faresOn(url)).slice(0, LIVE_FARES.length)).toEqual(LIVE_FARES));

async function send(url: string, init: RequestInit = {}) {
  const reply = await fetch(url, init);
  return { status: reply.status, text: await reply.text() };
}

async function portsListedAt(registry: string, service?: string): Promise<number[]> {
  const { applications } = await getJson(`${registry}/eureka/apps`);
  const listed = applications.application.filter(({ name }: any) => !service || name === service.toUpperCase());
  return listed.flatMap(({ instance }: any) => instance.map(({ port }: any) => port.$)).sort();
}

beforeAll(() => cluster.open(PATIENCE), 900_000);
afterAll(() => cluster.close());

it('lists every replica at each of the three registry peers', async () => {
  const registered = cluster.pods().filter(({ workload }) => workload.metadata.name !== 'registry');
  expect(registered).toHaveLength(11);
  for (const peer of peers())
    await eventually(async () => expect(await portsListedAt(peer)).toEqual(portsOf(registered)));
});

it('serves the page through each gateway, traced down to both databases', async () => {
  for (const { url } of cluster.pods('gateway')) await expectLiveFares(url);
  await eventually(async () => {
    const { traceId } = await loadPage(cluster.urlOf('gateway:8769'));
    await eventually(async () => {
      const spans = await getJson<any[]>(`${cluster.urlOf('zipkin:9411')}/api/v2/trace/${traceId}`);
      const callees = spans.map((span) => span.remoteEndpoint?.serviceName);
      expect(callees).toEqual(expect.arrayContaining(['mongodb', 'postgresql']));
    }, 10_000);
  });
});

it('counts one rate limit across the two gateways', async () => {
  const gateways = cluster.pods('gateway');
  for (const gateway of gateways) {
    await eventually(async () => expect(await healthOf(gateway, 'rateLimits')).toMatchObject({ status: 'UP' }));
  }
  const statuses = [];
  for (let n = 0; n < 8; n++) statuses.push((await send(`${gateways[n % 2]!.url}/limited`)).status);
  expect(statuses).toEqual([200, 200, 200, 200, 200, 429, 429, 429]);
});

it('lets nobody change a pod without the token, and shows no secret', async () => {
  const secrets = Object.values(manifests.find('tarmac', 'Secret').stringData!);
  for (const pod of cluster.pods()) {
    const change = { method: 'POST', body: '{"configuredLevel": "INFO"}' };
    const statusWith = async (headers: Record<string, string>) =>
      (await send(`${pod.url}/actuator/loggers/sample`, { ...change, headers })).status;
    expect(await statusWith({})).toBe(403);
    expect(await statusWith({ 'x-tarmac-token': 'wrong' })).toBe(403);
    expect(await statusWith(token)).toBe(204);

    const shown = JSON.stringify([await getJson(`${pod.url}/actuator/env`), await send(`${pod.url}/actuator/health`)]);
    expect(secrets.filter((secret) => (shown + pod.output()).includes(secret))).toEqual([]);
  }
});

it('shows at one frontend a fare that only the other has seen, while a fault holds both cost services', async () => {
  const [first, second] = cluster.pods('frontend') as [Pod, Pod];
  const api = `${cluster.urlOf('console:7979')}/api`;
  await addFlight(cluster.urlOf('gateway:8769'), 'Replica Air', 64);
  for (const frontend of [first, second]) {
    await eventually(async () => expect(await healthOf(frontend, 'redis')).toMatchObject({ status: 'UP' }));
  }
  await eventually(async () => expect((await faresOn(first.url)).at(-1)).toBe('64'));

  const fault = { method: 'POST', body: 'service=cost-service&status=500' };
  expect((await send(`${api}/faults`, fault)).status).toBe(403);
  await eventually(async () => expect((await send(`${api}/faults`, { ...fault, headers: token })).status).toBe(201));
  for (const { url } of cluster.pods('cost-service')) {
    await eventually(async () => expect((await send(`${url}/direct-flight-costs`)).status).toBe(500));
  }
  await eventually(async () => expect((await faresOn(second.url)).at(-1)).toBe('~ 64'));

  expect((await send(`${api}/heal`, { method: 'POST', headers: token })).status).toBe(200);
  for (const { url } of [first, second]) await expectLiveFares(url);
});

it('brings a changed ConfigMap to every replica, over RabbitMQ', async () => {
  for (const pod of cluster.pods()) {
    await eventually(async () => expect(JSON.stringify(await healthOf(pod, 'bus'))).toMatch(/"UP".*RabbitMQ/));
  }
  const name = 'application-kubernetes.yml';
  const edited = manifests.find('settings', 'ConfigMap').data![name]!.replace(': Kubernetes', ': Edited');
  cluster.applySettings({ ...PATIENCE, [name]: edited });
  for (const { url } of cluster.pods()) {
    await eventually(async () => expect((await getJson(`${url}/actuator/info`)).app.environment).toBe('Edited'));
  }
});

it('goes on serving without the first registry peer and one replica of everything else', async () => {
  const lost = ['config-server', 'gateway', 'frontend', 'connection-service', 'cost-service'].map(
    (name) => cluster.pods(name)[0]!,
  );
  lost.push(cluster.pods('registry').find(({ url }) => url === peers()[0])!);
  await Promise.all(lost.map((pod) => cluster.kill(pod)));

  await expectLiveFares(cluster.urlOf('gateway:8769'));
  const left = portsOf(cluster.pods('cost-service'));
  for (const peer of peers().slice(1))
    await eventually(async () => expect(await portsListedAt(peer, COSTS)).toEqual(left));
});

it('takes a new replica into use through the two peers that are left', async () => {
  const [old] = cluster.pods('cost-service');
  await cluster.startPod('cost-service');
  await cluster.kill(old!);
  await expectLiveFares(cluster.urlOf('gateway:8769'));
});

it('fills the peer that comes back', async () => {
  const { url } = await cluster.startPod('registry', 0);
  await eventually(async () => expect(await portsListedAt(url, COSTS)).toEqual(portsOf(cluster.pods('cost-service'))));
});
