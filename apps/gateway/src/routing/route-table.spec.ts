import { unescape } from 'node:querystring';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Settings } from '#libs/config';
import { textOf } from '#libs/proxy';
import { RouteTable } from './route-table.js';
import { routingSettings } from './routing-settings.js';

const table = (zuul, services: string[] = []) =>
  new RouteTable(Settings.of({ zuul }).bind(routingSettings), services, 'gateway');
const listed = (zuul, services) =>
  table(zuul, services).routes.map((route) => `${route.pattern.text} ${route.location}`);
const sent = (zuul, path) => table(zuul).resolve(path).match?.path;

describe('routes from discovery', () => {
  it('come after the configured ones and before the catch-all', () => {
    const routes = { rest: '/**', fares: '/prices/**' };
    expect(listed({ routes }, ['fares', 'gateway', 'seats'])).toEqual([
      '/prices/** fares',
      '/fares/** fares',
      '/seats/** seats',
      '/** rest',
    ]);
  });

  it('do not replace a configured route on the same path', () => {
    expect(listed({ routes: { other: '/fares/**' } }, ['fares'])).toEqual(['/fares/** other']);
  });

  it('leave out ignored services', () => {
    expect(listed({ ignoredServices: 'in*al,b' }, ['internal', 'b', 'bb'])).toEqual(['/bb/** bb']);
    expect(listed({ ignoredServices: 'BILLING,Old-*' }, ['billing', 'old-bags'])).toEqual([]);
    expect(listed({ ignoreLocalService: false }, ['gateway'])).toEqual(['/gateway/** gateway']);
  });

  it('are not made for an id that would be a wildcard or a URL', () => {
    expect(listed({}, ['**', 'http:x', 'forward:actuator', 'a/b'])).toEqual([]);
  });

  it.each(['{version}/{name}', '$\\{version}/$\\{name}', '${version}/${name}', '/$2//$1/'])(
    'are mapped by %s',
    (routePattern) => {
      const serviceRouteMapper = { servicePattern: '(?<name>^.+)-(?<version>v.+$)', routePattern };
      expect(listed({ serviceRouteMapper }, ['cart-v2', 'plain'])).toEqual(['/v2/cart/** cart-v2', '/plain/** plain']);
    },
  );
});

describe('the short form', () => {
  it('takes its id from the path, and may name a location', () => {
    const [plain, located] = table({ routes: { a: 'books/**', b: '/old/**=http://127.0.0.1:81/base/?x=1' } }).routes;
    expect(plain).toMatchObject({ id: 'books', target: { kind: 'service', serviceId: 'a' } });
    expect(located).toMatchObject({
      id: 'old',
      target: { kind: 'url', origin: 'http://127.0.0.1:81', basePath: '/base' },
    });
  });

  it('like the long one, reads a url without a scheme as a service id', () => {
    expect(table({ routes: { a: { url: 'fares' } } }).routes[0].target).toEqual({
      kind: 'service',
      serviceId: 'fares',
    });
  });
});

describe('stripping takes whole segments', () => {
  it.each([
    [{ prefix: '/api', stripPrefix: false, routes: { a: '/a/**' } }, '/api/a/x', '/api/x'],
    [{ routes: { a: '/img*' } }, '/img1', '/img1'],
    [{ routes: { a: '/users/{id}/orders/**' } }, '/users/7/orders/3', '/3'],
    [{ prefix: 'api/', routes: { a: '/a/**' } }, '/zuul/api/%61/x%2Fy', '/x%2Fy'],
    [{ routes: { a: '/a/**' } }, '/a/100%25/./caf%E9', '/100%25/caf%E9'],
    [{ removeSemicolonContent: false, routes: { a: '/a/**' } }, '/a;x/b;v=1', '/b;v=1'],
    [{ decodeUrl: false, routes: { a: '/a/**' } }, '/%61/b', undefined],
  ])('%j on %s', (zuul, path, expected) => expect(sent(zuul, path)).toBe(expected));
});

describe('rewriting', () => {
  const rewrite = [
    { from: '/today', to: '/fares/current' },
    { regex: '^/v1/(?<id>[^/]+)', to: '/items/{id}' },
    { regex: '^/x(.*)', to: '/$1' },
  ];
  const zuul = { routes: { a: { rewrite } } };

  it.each([
    ['/a/today', '/fares/current'],
    ['/a/tod%61y', '/fares/current'],
    ['/a/today/more', '/today/more'],
    ['/a/v1/b%2Fc/notes', '/items/b%2Fc/notes'],
  ])('turns %s into %s', (path, expected) => expect(sent(zuul, path)).toBe(expected));

  it('refuses a result that climbs', () => expect(() => sent(zuul, '/a/x../secret')).toThrow('".."'));

  it.each([
    [{ regex: '(a)', to: '/$2' }, /rewrite\[0\]\.to.*no group \$2/],
    [{ regex: '(?=a)', to: '/b' }, /rewrite\[0\]\.regex.*look-around/],
    [{ to: '/b' }, /either "from" or "regex"/],
    [{ from: '/a', to: '/b?c' }, /no "\?"/],
  ])('names the key of the bad rule %j', (rule, message) => {
    expect(() => table({ routes: { a: { rewrite: [rule] } } })).toThrow(message);
  });

  it('is not stalled by an expression that backtracks elsewhere', () => {
    const path = `/a/${'a'.repeat(5000)}!`;
    expect(sent({ routes: { a: { rewrite: [{ regex: '^/(a+)+$', to: '/b' }] } } }, path)).toBe(path.slice(2));
  });
});

describe('paths', () => {
  const guarded = table({ ignoredPatterns: '/**/staff/**,/a/secret', routes: { a: '/a/**' } });

  it.each([
    '/a/..',
    '/a/../b',
    '/a/%2e%2E/b',
    '/a/%252e%252e/b',
    '/a/..%2Fb',
    '/a/..\\b',
    '/a/..;x/b',
    '/a/%zz',
    '/a/%00',
    '/a/staff#',
  ])('refuses %s', (path) => expect(() => guarded.resolve(path)).toThrow(expect.objectContaining({ status: 400 })));

  it('hides an ignored path however it is spelled', () => {
    const escaped = (letter) => `%${letter.charCodeAt(0).toString(16)}`;
    const spelled = (word) =>
      fc
        .tuple(...[...word].map((letter) => fc.constantFrom(letter, escaped(letter), `%25${escaped(letter).slice(1)}`)))
        .map((letters) => letters.join(''));
    const slash = fc.constantFrom('/', '//', '/./', '/%2e/', '%2F', '%5c', '\\', ';x=1/', '/;/');
    const ending = fc.constantFrom('', '/', ';a', '/.', '%2f', '%3Bx');
    const entrance = fc.constantFrom('', '/zuul', '/%7Auul');
    fc.assert(
      fc.property(
        entrance,
        slash,
        fc.oneof(spelled('staff'), spelled('secret')),
        ending,
        (start, separator, word, end) => {
          expect(guarded.resolve(`${start}/a/${separator}${word}${end}`).match).toBeUndefined();
        },
      ),
      { numRuns: 1000 },
    );
    expect(guarded.resolve('/a/secrets').match).toBeDefined();
  });

  it('never sends on a path that leaves the route, whatever comes in', () => {
    const piece = fc.constantFrom('/', '.', '%2e', '%2F', '%25', '\\', ';', 'a', '2e', '%');
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
        let path;
        try {
          path = guarded.resolve(`/a/${pieces.join('')}`).match.path;
        } catch (error) {
          return void expect(error.status).toBe(400);
        }
        expect(new URL(`http://host/base${unescape(path)}`).pathname).toMatch(/^\/base(\/|$)/);
      }),
      { numRuns: 3000 },
    );
  });
});

it('finds the route that trying each in turn would', () => {
  const pattern = fc.array(fc.constantFrom('a', 'b', '*', '**', 'a*', '?'), { minLength: 1, maxLength: 3 });
  const path = fc.array(fc.constantFrom('a', 'b', 'ab', ''), { maxLength: 4 });
  fc.assert(
    fc.property(fc.array(pattern, { maxLength: 8 }), path, (patterns, segments) => {
      const routes = table({
        routes: Object.fromEntries(patterns.map((parts, at) => [`r${at}`, `/${parts.join('/')}`])),
      });
      const { match, path } = routes.resolve(`/${segments.join('/')}`);
      expect(match?.route).toBe(routes.routes.find((route) => route.pattern.matches(textOf(path))));
    }),
    { numRuns: 500 },
  );
});
