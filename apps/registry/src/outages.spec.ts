import { type AppProcess, EurekaApi, eventually, freePort, startApp } from '#libs/testing';
import { expect, it, onTestFinished } from 'vitest';
import { followingClient } from '../test/clients.js';

async function startRegistry(settings: Record<string, string | number>): Promise<AppProcess> {
  const registry = await startApp('registry', settings);
  onTestFinished(() => registry.stop('SIGKILL'));
  return registry;
}

it('keeps routing while a registry restarts empty, and registers again by itself', async () => {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const api = new EurekaApi(url);
  const { client, register, portsOf } = followingClient('early', [url]);
  register(7001);
  const first = await startRegistry({ 'server.port': port });
  await api.register('SLOW', 'slow-to-return');
  await eventually(() => expect(client.services()).toEqual(['early', 'slow']));

  let changes = 0;
  client.onChange(() => changes++);
  await first.stop();
  expect(await first.exited).toBe(0);
  await startRegistry({ 'server.port': port });
  await eventually(async () => expect(await api.statuses('EARLY')).toEqual({ '127.0.0.1:early:7001': 'UP' }));
  expect([portsOf('early'), portsOf('slow'), changes]).toEqual([[7001], [7100], 0]);
}, 120_000);

it('loses nothing when any one of three peers behind Basic auth is killed', async () => {
  const ports = [await freePort(), await freePort(), await freePort()];
  const urls = ports.map((port) => `http://peer:p%40ss%3Aword@127.0.0.1:${port}`);
  const startPeer = (port: number) =>
    startRegistry({
      'server.port': port,
      'spring.security.user.name': 'peer',
      'spring.security.user.password': 'p@ss:word',
      'eureka.client.service-url.defaultZone': urls.map((url) => `${url}/eureka/`).join(),
    });
  const peers = await Promise.all(ports.map(startPeer));
  const signedIn = { authorization: `Basic ${btoa('peer:p@ss:word')}` };
  const servicesAt = async ({ url }: AppProcess) => {
    const { applications } = (await (await new EurekaApi(url).call('GET', 'apps', undefined, signedIn)).json()) as any;
    return applications.application.map(({ name }: any) => name.toLowerCase()).sort();
  };
  expect(await new EurekaApi(peers[0]!.url).status('GET', 'apps')).toBe(401);

  const observer = followingClient('observer', urls);
  const expected: string[] = [];
  for (const [index, port] of ports.entries()) {
    const join = async (name: string) => {
      followingClient(name, [urls[index]!, ...urls]).register(7000);
      expected.push(name);
      expected.sort();
      await eventually(() => expect(observer.client.services()).toEqual(expected));
    };
    await join(`before-${index}`);
    await peers[index]?.stop('SIGKILL');
    await join(`during-${index}`);
    // The newcomer copies from whichever peer answers first, so both must have heard the latest.
    for (const peer of peers.toSpliced(index, 1))
      await eventually(async () => expect(await servicesAt(peer)).toEqual(expected));
    const restarted = (peers[index] = await startPeer(port));
    expect(await servicesAt(restarted)).toEqual(expected);
    for (const peer of peers) await eventually(async () => expect(await servicesAt(peer)).toEqual(expected));
    expect(restarted.output()).not.toContain('p%40ss');
  }
}, 240_000);
