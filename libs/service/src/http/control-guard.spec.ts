import { expect, it } from 'vitest';
import { refusalOf } from './control-guard.js';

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
