// Tarmac as a client of Spring's Eureka Server, and as its peer.
import { type AppProcess, EurekaApi, eventually, freePort, serve, startApp, startEureka } from '#libs/testing';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { followingClient } from '../apps/registry/test/clients.js';

const peerPort = await freePort();
const springPort = await freePort();
const bothUrls = [springPort, peerPort].map((port) => `http://127.0.0.1:${port}/eureka/`).join();
const spring = new EurekaApi(`http://127.0.0.1:${springPort}`);
const tarmac = new EurekaApi(`http://127.0.0.1:${peerPort}`);
const running: AppProcess[] = [];

const quickly = {
  'eureka.client.registry-fetch-interval-seconds': 1,
  'eureka.instance.lease-renewal-interval-in-seconds': 1,
};

beforeAll(async () => {
  running.push(
    await startEureka({
      'server.port': springPort,
      'eureka.client.service-url.defaultZone': bothUrls,
      // Spring takes every URL with its own host name for itself, whatever the port.
      'eureka.instance.hostname': 'localhost',
      'eureka.server.peer-node-read-timeout-ms': 10_000,
    }),
  );
});
afterAll(() => Promise.all(running.map((server) => server.stop('SIGKILL'))));

describe("against Spring's server, Tarmac's", () => {
  it('client registers, renews, follows deltas and overrides, and cancels', async () => {
    const caller = followingClient('caller', [spring.url], quickly);
    await eventually(async () => expect((await caller.client.health()).details).toMatchObject({ updates: 'polling' }));
    const callee = followingClient('callee', [spring.url], quickly);
    callee.register(7001);
    await eventually(() => expect(caller.portsOf('callee')).toEqual([7001]));

    const lease = 'apps/CALLEE/127.0.0.1:callee:7001';
    const leaseInfo = async () => ((await (await spring.call('GET', lease)).json()) as any).instance.leaseInfo;
    const first = await leaseInfo();
    await eventually(async () => expect((await leaseInfo()).lastRenewalTimestamp).not.toBe(first.lastRenewalTimestamp));
    expect((await leaseInfo()).registrationTimestamp).toBe(first.registrationTimestamp);

    await spring.status('PUT', `${lease}/status?value=OUT_OF_SERVICE`);
    await eventually(() => expect(caller.portsOf('callee')).toEqual([]));
    await spring.status('DELETE', `${lease}/status`);
    await eventually(() => expect(caller.portsOf('callee')).toEqual([7001]));
    await callee.client.stop();
    await eventually(() => expect(caller.client.allInstances()).toEqual([]));
  });

  it('gateway registers, and routes to a service that it finds there', async () => {
    const upstream = await serve((request, response) => response.end(request.url));
    onTestFinished(() => upstream.close());
    const gateway = await startApp('gateway', {
      'eureka.client.enabled': true,
      'eureka.client.service-url.defaultZone': `${spring.url}/eureka`,
      ...quickly,
    });
    running.push(gateway);
    await spring.register('SEATS', 's1', { port: { $: upstream.port, '@enabled': 'true' } });
    await eventually(async () => expect(await (await fetch(`${gateway.url}/seats/12A`)).text()).toBe('/12A'));
    await eventually(async () => expect(Object.values(await spring.statuses('GATEWAY'))).toEqual(['UP']));
    await gateway.stop();
    expect(await spring.statuses('GATEWAY')).toEqual({});
  });
});

describe("as a peer of Spring's server, Tarmac's registry", () => {
  it('starts with a copy', async () => {
    await spring.register('EARLY', 'e1');
    running.push(
      await startApp('registry', { 'server.port': peerPort, 'eureka.client.service-url.defaultZone': bothUrls }),
    );
    await eventually(async () => expect(await tarmac.statuses('EARLY')).toEqual({ e1: 'UP' }));
  });

  it.each([
    ['sends', 'OURS', tarmac, spring],
    ['takes', 'THEIRS', spring, tarmac],
  ])('%s every kind of change', async (_, app, from, to) => {
    const arrives = (statuses: object) => eventually(async () => expect(await to.statuses(app)).toEqual(statuses));
    await from.register(app, 'i1');
    await arrives({ i1: 'UP' });
    await from.status('PUT', `apps/${app}/i1/status?value=OUT_OF_SERVICE`);
    await arrives({ i1: 'OUT_OF_SERVICE' });
    await from.status('DELETE', `apps/${app}/i1/status?value=UP`);
    await arrives({ i1: 'UP' });

    // One side forgets the instance without telling the other, and a heartbeat brings it back.
    await to.status('DELETE', `apps/${app}/i1`, undefined, { 'x-netflix-discovery-replication': 'true' });
    await from.status('PUT', `apps/${app}/i1`);
    await arrives({ i1: 'UP' });
    await from.status('DELETE', `apps/${app}/i1`);
    await arrives({});
  });
});
