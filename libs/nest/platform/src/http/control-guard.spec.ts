import { expect, it } from 'vitest';
import { Settings } from '#libs/config';
import { AppIdentity } from '../app-identity.js';
import { ControlGuard, refusalOf } from './control-guard.js';

const LOOPBACK = '127.0.0.1';

it.each([
  [{ host: 'localhost:80' }, LOOPBACK, {}, undefined],
  [{ host: '[::1]:80', origin: 'http://[::1]:80', 'sec-fetch-site': 'same-origin' }, LOOPBACK, {}, undefined],
  [{ host: 'localhost:80', 'sec-fetch-site': 'same-site' }, LOOPBACK, {}, 'another site'],
  [{ host: 'localhost:80', origin: 'null' }, LOOPBACK, {}, 'another site'],
  [{ host: 'other.example', 'sec-fetch-site': 'same-origin' }, LOOPBACK, {}, 'tarmac.control.hosts'],
  [{ host: 'Gateway:8769' }, '0.0.0.0', { trustedNetwork: true, hosts: ['gateway'] }, undefined],
  [{ host: 'localhost' }, '0.0.0.0', {}, 'needs tarmac.control.token'],
  [{ host: 'localhost', authorization: 'Bearer no' }, LOOPBACK, { token: 't' }, 'X-Tarmac-Token'],
  [{ host: 'any.example', 'x-tarmac-token': 't' }, '0.0.0.0', { token: 't' }, undefined],
])('%j on %s with %j: %s', (headers, address, rules, refusal) => {
  expect(refusalOf(headers, address, { trustedNetwork: false, hosts: [], ...rules })).toEqual(
    refusal && expect.stringContaining(refusal),
  );
});

it.each([
  ['127.0.0.1', '::ffff:127.0.0.1', undefined],
  ['127.0.0.1', '192.0.2.7', 'it listens on 192.0.2.7'],
  ['0.0.0.0', '127.0.0.1', 'it listens on 0.0.0.0'],
])('with server.address %s, judges a request that came in at %s', (address, localAddress, refusal) => {
  const settings = Settings.of({ 'server.address': address });
  const guard = new ControlGuard(new AppIdentity(settings, { name: 'seats' }), settings);
  const check = () => guard.check({ headers: { host: 'localhost' }, socket: { localAddress } });
  if (refusal) expect(check).toThrow(refusal);
  else expect(check).not.toThrow();
});
