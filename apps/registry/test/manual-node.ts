import { Settings } from '#libs/config';
import { type httpRequest, ManualClock, silentLogger } from '#libs/core';
import { readInstance } from '#libs/discovery';
import { eurekaInstance } from '#libs/testing';
import { RegistryNode } from '../src/registry-node.js';

/** A registry on a clock that the test moves. Self-preservation is off unless `settings` switch it on. */
export function manualNode(settings: object = {}, clock = new ManualClock(), send?: typeof httpRequest) {
  const values = { 'eureka.server.enable-self-preservation': false, ...settings };
  const node = new RegistryNode(Settings.of(values), clock, silentLogger, send);
  const register = (id: string, fields: object = {}) =>
    node.registry.register(readInstance(eurekaInstance('FARES', id, { leaseInfo: {}, ...fields })), 'client');
  const ids = () => node.registry.leases().map(({ id }) => id);
  return { node, registry: node.registry, clock, register, ids };
}
