import { expect, it } from 'vitest';
import { Settings } from '#libs/config';
import { RouteTable } from '../../routing/route-table.js';
import { routingSettings } from '../../routing/routing-settings.js';
import { Policies } from './policies.js';
import { ratelimitSettings } from './ratelimit-settings.js';

function applying(type: string, user?: { name: string; roles: string[] }) {
  const settings = Settings.of({
    'zuul.routes.books': '/books/**',
    'zuul.ratelimit.policy-list.books': [{ limit: 1, type }],
  });
  const { path, match } = new RouteTable(settings.bind(routingSettings), [], 'gw').resolve('/books/new/7');
  const served = { contextPath: '/app' };
  const context = { user, method: 'GET', headers: { 'x-key': 'k1', 'x-empty': '' }, match, requestPath: path, served };
  return new Policies(settings.bind(ratelimitSettings), 'gw').applyingTo({ origin: '10.1.2.3', context })[0];
}

it.each([
  ['', 'gw:books'],
  ['origin', 'gw:books:10.1.2.3'],
  ['origin=10.1.2.3', 'gw:books:10.1.2.3:10.1.2.3'],
  ['origin=10.0.0.0/8', 'gw:books:10.1.2.3:10.0.0.0/8'],
  ['origin=10.1.2.30', undefined],
  ['origin=localhost', undefined],
  ['USER', 'gw:books:ada'],
  ['user=ada', 'gw:books:ada:ada'],
  ['user=anonymous', undefined],
  ['url', 'gw:books:/new/7'],
  ['url=/new', 'gw:books:/new/7:/new'],
  ['url=/books', undefined],
  ['url_pattern=/BOOKS/*/7', 'gw:books:/BOOKS/*/7:/BOOKS/*/7'],
  ['url_pattern=/app/books/**', 'gw:books:/app/books/**:/app/books/**'],
  ['url_pattern=/new/*', undefined],
  ['role=admin', 'gw:books:admin:admin'],
  ['role=ROLE_admin', undefined],
  ['http_method', 'gw:books:GET'],
  ['httpmethod=get', 'gw:books:http-method:get'],
  ['http_method=post', undefined],
  ['http_header=X-Key', 'gw:books:k1:X-Key'],
  ['http_header=X-Empty', undefined],
  ['http_header=constructor', undefined],
  ['user,origin', 'gw:books:ada:10.1.2.3'],
  ['user,http_method=put', undefined],
])('gives the types "%s" the key %s', (type, key) => {
  expect(applying(type, { name: 'ada', roles: ['ADMIN'] })?.key).toBe(key);
});

it('calls a caller who has not signed in anonymous', () => {
  expect(applying('user=anonymous')?.key).toBe('gw:books:anonymous:anonymous');
});

it('keeps the id that stored counters are named by', () => {
  expect(applying('origin')?.policy.id).toBe('9e06e189');
});
