import { expect, it } from 'vitest';
import { Settings } from '#libs/config';
import { consulAgent } from './consul-settings.js';

it.each([
  [{}, 'http://localhost:8500', undefined],
  [{ host: '::1', port: 1, 'discovery.acl-token': 'd' }, 'http://[::1]:1', 'd'],
  [{ host: 'https://agent', path: 'consul/', token: '', 'config.acl-token': 'c' }, 'https://agent:8500/consul', 'c'],
  [{ scheme: 'HTTPS', token: 't', 'config.acl-token': 'c' }, 'https://localhost:8500', 't'],
])('reads %o', (consul, url, token) => {
  expect(consulAgent(Settings.of({ 'spring.cloud.consul': consul }))).toEqual({ url, token });
});
