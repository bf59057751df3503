import { Settings } from '#libs/config';
import { describe, expect, it } from 'vitest';
import { reachableAddress } from '#libs/core';
import { describeSelf } from './own-instance.js';
import { serviceUrls } from './service-urls.js';
import { instanceSettings } from './settings.js';

describe('service URLs', () => {
  const urlsOf = (client: object, instance: object = {}) => serviceUrls(Settings.of({ eureka: { client, instance } }));
  const zoned = {
    region: 'eu',
    'availability-zones': { eu: 'one, two, three' },
    'service-url': { one: 'http://1/e', two: 'http://2a/e/, http://2b/e', defaultZone: 'http://rest/e' },
  };

  it("are Eureka's default when none is set", () => {
    expect(urlsOf({})).toEqual(['http://localhost:8761/eureka/']);
  });

  it.each(['defaultZone', 'default-zone', 'defaultzone'])('are read from %s', (key) => {
    expect(urlsOf({ 'service-url': { [key]: 'http://a/e,' } })).toEqual(['http://a/e/']);
  });

  it("start with the app's own zone, unless that is not preferred", () => {
    const inTwo = { 'metadata-map': { zone: 'two' } };
    expect(urlsOf(zoned, inTwo)).toEqual(['http://2a/e/', 'http://2b/e/', 'http://1/e/', 'http://rest/e/']);
    expect(urlsOf(zoned)[0]).toBe('http://1/e/');
    expect(urlsOf({ ...zoned, 'prefer-same-zone-eureka': false }, inTwo)[0]).toBe('http://1/e/');
  });

  it('must be URLs', () => {
    expect(() => urlsOf({ 'service-url': { defaultZone: 'localhost:8761' } })).toThrow(/defaultZone.*must be http/);
  });
});

describe('the advertised address', () => {
  const card = (address: string, internal = false) => [{ address, internal, family: 'IPv4' }] as any;
  const container = () => ({ lo: card('127.0.0.1', true), idle: card('169.254.0.9'), eth0: card('172.18.0.5') });
  const self = (values: object, address = '127.0.0.1') =>
    describeSelf('fares', Settings.of({ eureka: { instance: values } }).bind(instanceSettings), {
      port: 7100,
      address,
      actuatorPath: '/manage',
    });

  it("is the bound one, or the machine's own for a server bound to all", () => {
    const found = ['127.0.0.1', '0.0.0.0', '::'].map((bound) => reachableAddress(bound, container));
    expect(found).toEqual(['127.0.0.1', '172.18.0.5', '172.18.0.5']);
    expect(reachableAddress('0.0.0.0', () => ({}))).toBe('127.0.0.1');
  });

  it('goes into the id and the URLs', () => {
    expect(self({})).toMatchObject({
      instanceId: '127.0.0.1:fares:7100',
      healthCheckUrl: 'http://127.0.0.1:7100/manage/health',
    });
    expect(self({}, '::1').homePageUrl).toBe('http://[::1]:7100/');
  });

  it('is the host name from the settings, unless the IP address is preferred', () => {
    expect(self({ hostname: 'fares.internal' }).hostName).toBe('fares.internal');
    expect(self({ hostname: 'fares.internal', 'prefer-ip-address': true }).hostName).toBe('127.0.0.1');
  });
});
