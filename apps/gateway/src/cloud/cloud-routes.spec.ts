import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Settings } from '#libs/config';
import { ManualClock } from '#libs/core';
import { MANAGEMENT_PATTERNS } from '#libs/proxy';
import { RouteTable } from '../routing/route-table.js';
import { routingSettings } from '../routing/routing-settings.js';
import { readCloudRoutes } from './cloud-routes.js';
import { PREFIXES } from './cloud-settings.js';
import { serviceDefaults } from './service-defaults.js';

const clock = new ManualClock();
const surroundings = { clock, limiter: { filter: () => async () => {} }, ignoredHeaders: [] };

function load(gateway, others = {}, services = []) {
  const view = Settings.of({ 'spring.cloud.gateway': gateway, ...others });
  const [zuul, cloud] = [view.bind(routingSettings), readCloudRoutes(view, surroundings)];
  const table = new RouteTable(zuul, services, 'gateway', cloud);
  const match = (url, headers = {}) => table.resolve(url.split('?')[0], { method: 'GET', url, headers }).match;
  return { table, cloud, match, defaultsOf: (service) => serviceDefaults(view, service, zuul, cloud) };
}
const route = (predicates, filters = [], more = {}) => ({
  uri: 'lb://fares',
  predicates: [predicates].flat(),
  filters,
  ...more,
});

describe('the table', () => {
  it.each(PREFIXES)('has the routes under %s', (prefix) => {
    const { match } = load({}, { [`${prefix}.routes`]: [route('Path=/a/**', ['StripPrefix=1'])] });
    expect(match('/a/b')).toMatchObject({ path: '/b', route: { id: 'route-0', location: 'fares' } });
  });

  it('makes nothing if there is no such route', () => {
    expect(load({}).cloud).toBeUndefined();
    expect(load({ 'default-filters': ['TokenRelay'] }).cloud).toBeUndefined();
  });

  it("opens no service by Zuul's rule, unless Zuul has a route too", () => {
    const names = (gateway, zuul) => [...load(gateway, { zuul }, ['crews']).table.byName.keys()];
    const routes = [route('Path=/a')];
    expect(names({ routes }, {})).toEqual(['/a']);
    expect(names({ routes, enabled: false }, {})).toEqual([]);
    expect(names({ routes }, { prefix: '/z', routes: { b: '/b/**' } })).toEqual(['/a', '/z/b/**', '/z/crews/**']);
  });

  it('tells routes with one pattern apart by their ids', () => {
    const routes = ['a', 'b', 'b'].map((id) => route(['Path=/x', 'Method=GET'], [], { id }));
    expect([...load({ routes }).table.byName.keys()]).toEqual(['/x', '/x (b)', '/x (b) (b)']);
  });

  it('locates only services with a plain id that Zuul would not ignore', () => {
    const services = ['fares', 'gateway', 'secret', '**', 'a,/b', '{x}', 'a b', '..'];
    const { table } = load({ 'discovery.locator.enabled': true }, { 'zuul.ignored-services': 'sec*' }, services);
    expect(table.routes.map(({ id, pattern }) => [id, pattern.text])).toEqual([
      ['ReactiveCompositeDiscoveryClient_FARES', '/FARES/**'],
    ]);
  });

  it('warns of what Spring passes over in silence', () => {
    const { cloud } = load({
      routes: [route('Path=/a', ['PrefixPath=/b', 'PrefixPath=/c'], { uri: 'http://a.test/v1' })],
    });
    expect([...cloud.warnings]).toEqual([
      expect.stringContaining('the path in the uri has no effect'),
      expect.stringContaining('PrefixPath=/c has no effect'),
    ]);
  });

  it("gives a service that gateway's pool, but for what Ribbon's keys or a Zuul route say", () => {
    const routes = [route('Path=/a'), route('Path=/b', [], { 'metadata.connect-timeout': 70 })];
    expect(load({ routes }).defaultsOf('fares')).toMatchObject({ connectTimeout: 70, maxConnectionsPerHost: 1000 });
    expect(load({ routes }, { 'fares.ribbon.MaxConnectionsPerHost': 5 }).defaultsOf('fares')).not.toHaveProperty(
      'maxConnectionsPerHost',
    );
    expect(load({ routes }, { 'zuul.routes.fares': '/f/**' }).defaultsOf('fares')).toEqual({});
    expect(load({ routes }).defaultsOf('crews')).toEqual({});
  });
});

describe('predicates', () => {
  it('of time follow the clock, and hold at neither end', () => {
    const [from, to] = [clock.epochMs() + 10, clock.epochMs() + 20];
    const { match } = load({
      routes: [`Before=${from}`, `Between=${from},${to}`, `After=${to}`].map((each) => route(each)),
    });
    const ids = [9, 1, 1, 9, 1].map((stepMs) => (clock.advanceMs(stepMs), match('/')?.route.id));
    expect(ids).toEqual(['route-0', undefined, 'route-1', undefined, 'route-2']);
  });

  it('of weight give every request one route, and every route its share', () => {
    fc.assert(
      fc.property(fc.array(fc.integer({ min: 1, max: 50 }), { minLength: 1, maxLength: 4 }), (weights) => {
        const { match } = load({ routes: weights.map((weight) => route(`Weight=g,${weight}`)) });
        const ids = Array.from({ length: 500 }, () => match('/').route.id);
        const total = weights.reduce((sum, weight) => sum + weight);
        for (const [at, weight] of weights.entries())
          expect(Math.abs(ids.filter((id) => id === `route-${at}`).length - (500 * weight) / total)).toBeLessThan(5);
      }),
      { numRuns: 15 },
    );
  });

  it('take no member of Object for a header', () => {
    expect(load({ routes: [route('Header=constructor')] }).match('/')).toBeUndefined();
  });
});

describe('paths', () => {
  const hidden = { 'zuul.ignored-patterns': [...MANAGEMENT_PATTERNS, '/private/**'] };
  const routes = [
    route('Path=/join/{a}/{b}', ['SetPath=/in/{a}{b}']),
    route('Path=/cut/**', ['RewritePath=/cut/x(?<rest>.*), /$\\{rest}']),
    route('Path=/dash/**', ['RewritePath=-,_']),
    route('Host={shop}.test', ['PrefixPath=/{shop}']),
    route('Path=/**'),
  ];
  const { match } = load({ routes }, hidden);

  it.each([
    '/actuator/env',
    '/a/%61ctuator;x/env',
    '/a%2Factuator',
    '/private',
    '/join/actu/ator',
    '/cut/xactuator/env',
  ])('hide %s', (path) => expect(match(path)).toBeUndefined());

  it('hide what a host makes of one, and let a filter lead to what only clients may not name', () => {
    expect(match('/env', { host: 'actuator.test' })).toBeUndefined();
    expect(match('/cut/xprivate').path).toBe('/private');
  });

  it.each(['/a/..;x/b', '/a;x=%2F..%2Fb', '/cut/x../b', `/dash/${'-'.repeat(101)}`])('refuse %s', (path) => {
    expect(() => match(path)).toThrow(expect.objectContaining({ status: 400 }));
  });

  it('never come out of the filters with a way up, a query or an actuator', () => {
    const piece = fc.constantFrom(
      '.',
      '%2e',
      '%252e',
      '/',
      '%2F',
      '%3F',
      '%23',
      '%0A',
      ';',
      'x',
      'actu',
      'ator',
      '%5C',
      '%C3%A9',
      '%FF',
    );
    fc.assert(
      fc.property(fc.constantFrom('/join/', '/cut/x'), fc.array(piece, { maxLength: 7 }), (start, pieces) => {
        let path;
        try {
          path = match(start + pieces.join(''))?.path ?? '/';
        } catch (error) {
          return void expect(error.status).toBe(400);
        }
        expect(path).toMatch(/^\/(?!\/)[!"$->@-~]*$/);
        expect(unescape(unescape(path))).not.toMatch(/[/\\](\.\.|actuator)([/\\;]|$)/);
      }),
      { numRuns: 1500 },
    );
  });
});

describe('a file is refused', () => {
  const long = (name, args) => route('Path=/a', [{ name, args }]);

  it.each([
    [
      route('RemoteAddr=10.0.0.1/8'),
      'predicates[0] is "RemoteAddr=10.0.0.1/8", but the predicate RemoteAddr is not supported',
    ],
    [route('Path=/a', ['TokenRelay=']), 'filters[0] is "TokenRelay=", but the filter TokenRelay is not supported'],
    [route('Path=/a', ['constructor']), 'the filter constructor is not supported'],
    [
      long('RequestSize', { maxSize: 5 }),
      'filters[0].name is "RequestSize", but the filter RequestSize is not supported',
    ],
    [
      long('CircuitBreaker', { resumeWithoutError: true }),
      'args.resumeWithoutError is "true", but CircuitBreaker has no argument resumeWithoutError',
    ],
    [
      long('CircuitBreaker', { fallbackUri: 'http://a.test' }),
      'the fallbackUri of CircuitBreaker must be forward:/path',
    ],
    [
      long('Retry', { statuses: ['BAD_GATEWAY', 'SAD'] }),
      'args.statuses[1] is "SAD", but the statuses of Retry must be a status',
    ],
    [long('Retry', { exceptions: 'com.shop.Oops' }), 'the exceptions of Retry must be among'],
    [long('Retry', { retries: 101 }), 'the retries of Retry must be at most 100'],
    [long('SetPath', { template: '#{@paths.next}' }), 'the template of SetPath cannot be a Spring expression'],
    [long('RequestRateLimiter', {}), 'RequestRateLimiter needs the argument redisRateLimiter.replenishRate'],
    [route('Path=/a', ['StripPrefix=two']), 'the parts of StripPrefix must be a number'],
    [route('Header=X-Id, \\d{1,3}'), 'Header has too many arguments'],
    [route('Cookie=tier'), 'Cookie needs the argument regexp'],
    [route('Query=a, (?!b).*'), 'the regexp of Query must be a regular expression without look-around'],
    [route('Path=/{id:(a{100}){100}}'), 'the patterns of Path'],
    [route('Path=/{id'), 'has "{id" where {name} or {name:regex} belongs'],
    [route('Path=a/**'), 'the patterns of Path must start with /'],
    [route('Method=GOT'), 'the methods of Method must be an HTTP method'],
    [route('After=tomorrow'), 'the datetime of After must be a time such as'],
    [route('Between=2,1'), 'the datetime2 of Between must be later than datetime1'],
    [route('Path=/a', ['SetPath=/{id}']), 'SetPath uses {id}, which no Path or Host of the route route-0 captures'],
    [route('Path=/a', ['RewritePath=/a, /$1']), 'the replacement of RewritePath names $1'],
    [route('Path=/a', ['SetResponseHeader=Content-Length, 0']), 'must not be a header of the connection'],
    [route('Path=/a', ['RedirectTo=200, /b']), 'the status of RedirectTo must be from 300 to 399'],
    [route('Path=/a', [], { filter: ['SetStatus=403'] }), 'routes[0].filter is not known here'],
    [route('Path=/a', [{ name: 'StripPrefix', arg: { parts: 2 } }]), 'filters[0].arg is not known here'],
    [route('Path=/a', [], { uri: 'localhost:8080' }), 'uri is "localhost:8080", but must be lb://service'],
    [route([]), 'its route needs a predicate'],
  ])('for %j', (written, message) => {
    expect(() => load({ routes: [written] })).toThrow(message);
  });

  it.each([
    [{ 'default-filters': ['SecureHeaders'], routes: [route('Path=/a')] }, 'default-filters[0] is "SecureHeaders"'],
    [{ routes: [route('Path=/a')], 'server.webflux.routes': [route('Path=/b')] }, 'are both set'],
    [{ 'discovery.locator': { enabled: true, 'include-expression': "metadata['edge']" } }, 'include-expression is'],
    [{ 'discovery.locator': { enabled: true, filters: ['SaveSession'] } }, 'the filter SaveSession is not supported'],
    [{ 'discovery.locator': { enabled: true, 'url-expression': 'uri' } }, 'the expression uri is not supported'],
  ])('for %j', (gateway, message) => {
    expect(() => load(gateway)).toThrow(message);
  });
});
