import { expect, it } from 'vitest';
import { Settings } from '#libs/config';
import { Outbound, ribbonSettings } from './index.js';

const read = (values: Record<string, unknown>) => ribbonSettings(Settings.of(values), 'fares');

it("has Spring's defaults, and takes the rule from the service's key alone", () => {
  expect(read({ 'ribbon.NFLoadBalancerRuleClassName': 'com.netflix.loadbalancer.RandomRule' })).toMatchObject({
    connectTimeout: 1000,
    readTimeout: 1000,
    maxAutoRetries: 0,
    maxAutoRetriesNextServer: 1,
    maxConnectionsPerHost: 50,
    maxTotalConnections: 200,
    nfLoadBalancerRuleClassName: 'ZoneAvoidanceRule',
  });
});

it('reads every form of server', () => {
  const { listOfServers } = read({
    'fares.ribbon.listOfServers': 'a, b:81,HTTPS://c/path, http://d:443,e:8443,[::1]:82,',
  });
  expect(listOfServers.map(({ host, port, secure }) => `${host} ${port} ${secure}`)).toEqual([
    'a 80 false',
    'b 81 false',
    'c 443 true',
    'd 443 false',
    'e 8443 true',
    '::1 82 false',
  ]);
  expect(read({ 'fares.ribbon': { listOfServers: 'a', IsSecure: true } }).listOfServers).toMatchObject([
    { port: 443, secure: true },
  ]);
});

it.each([
  ['listOfServers', 'a:70000', '[scheme://]host[:port]'],
  ['NFLoadBalancerRuleClassName', 'com.acme.MyRule', 'RoundRobinRule'],
  ['ReadTimeout', 'soon', 'soon'],
])('refuses %s = %s at the start, before any call', (key, value, message) => {
  expect(() => new Outbound({ settings: Settings.of({ [`fares.ribbon.${key}`]: value }) })).toThrow(message);
});
