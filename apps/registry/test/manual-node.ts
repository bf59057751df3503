import { randomUUID } from 'node:crypto';
import { Settings } from '#libs/config';
import { httpRequest, ManualClock, silentLogger } from '#libs/core';
import { readInstance } from '#libs/discovery';
import { eurekaInstance } from '#libs/testing';
import { Evictor } from '../src/leases/evictor.js';
import { Registry } from '../src/leases/registry.js';
import { Cluster } from '../src/peers/cluster.js';
import { peerUrls } from '../src/peers/peer-urls.js';
import { serverSettings } from '../src/settings.js';

/** A registry's rules on a clock that the test moves. Self-preservation is off unless `values` switch it on. */
export function manualNode(values: object = {}, clock = new ManualClock(), send = httpRequest) {
  const all = Settings.of({ 'eureka.server.enable-self-preservation': false, ...values });
  const [settings, log] = [all.watch(serverSettings), silentLogger];
  const registry = new Registry(settings, clock, log);
  const evictor = new Evictor(registry, settings, clock, log);
  const cluster = new Cluster(all.derive(peerUrls), { registry, nodeId: randomUUID(), settings, clock, log, send });
  const register = (id: string, fields: object = {}) =>
    registry.register(readInstance(eurekaInstance('FARES', id, { leaseInfo: {}, ...fields })), 'client');
  const ids = () => registry.leases().map(({ id }) => id);
  return { registry, evictor, cluster, clock, register, ids };
}
