import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { ENVIRONMENT, sourceOf } from '../property-source.js';
import { Snapshot } from '../snapshot.js';
import { duration } from './duration.js';

/** Sources from highest to lowest. One with the key `$env` stands for the environment. */
function viewOf(...layers) {
  return new Snapshot(
    layers.map(({ $env, ...values }, at) => sourceOf($env ? ENVIRONMENT : `layer${at}`, $env ?? values)),
  );
}
const bind = (shape, ...layers): any =>
  viewOf(...layers).bind({ prefix: 'app', schema: z.object(shape), alsoUnder: [] });

const route = z.object({ path: z.string().optional(), stripPrefix: z.boolean().default(true) });
const routes = { routes: z.record(z.string(), z.union([z.string(), route])) };

describe('relaxed names', () => {
  it.each(['app.service-url', 'app.serviceUrl', 'app.service_url', 'APP.ServiceURL', 'app[serviceUrl]'])(
    'reads %s',
    (key) => {
      expect(bind({ serviceUrl: z.string() }, { [key]: 'x' })).toEqual({ serviceUrl: 'x' });
    },
  );

  it.each(['APP_SERVICEURL', 'APP_SERVICE_URL', 'app.service-url'])('reads the variable %s', (name) => {
    expect(bind({ serviceUrl: z.string() }, { $env: { [name]: 'x' } })).toEqual({ serviceUrl: 'x' });
  });

  it('reads indexes and map keys from variables', () => {
    const shape = { tags: z.array(z.string()), level: z.record(z.string(), z.string()) };
    const $env = { APP_TAGS_1: 'b', APP_TAGS_0: 'a', APP_LEVEL_COM_ACME: 'DEBUG' };
    expect(bind(shape, { $env })).toEqual({ tags: ['a', 'b'], level: { 'com.acme': 'DEBUG' } });
  });

  it('lets a variable override part of a map entry that a file has spelled with a dash', () => {
    const bound = bind(
      routes,
      { $env: { APP_ROUTES_MY_ROUTE_STRIP_PREFIX: 'false' } },
      { 'app.routes.my-route.path': '/m' },
    );
    expect(bound.routes).toEqual({ 'my-route': { path: '/m', stripPrefix: false } });
  });

  it('gives the same value for every spelling of a key', () => {
    const spellings = [(w) => w.join('-'), (w) => w.join('_'), (w) => w.join('').toUpperCase()];
    const words = fc.array(fc.stringMatching(/^[a-z]{1,6}$/), { minLength: 1, maxLength: 4 });
    fc.assert(
      fc.property(words, fc.constantFrom(...spellings), (parts, spell) => {
        expect(viewOf({ [`a.${spell(parts)}`]: 1 }).get(`a.${parts.join('-')}`)).toBe('1');
        expect(viewOf({ $env: { [`A_${parts.join('_').toUpperCase()}`]: '1' } }).get(`a.${spell(parts)}`)).toBe('1');
      }),
    );
  });
});

describe('values', () => {
  it('turns text into what the schema asks for, and numbers into text', () => {
    const shape = {
      port: z.int(),
      on: z.boolean(),
      name: z.string(),
      mode: z.enum(['ROUND_ROBIN']),
      level: z.enum(['OFF']),
    };
    expect(bind(shape, { app: { port: ' 80 ', on: 'Yes', name: 7, mode: 'round-robin', level: false } })).toEqual({
      port: 80,
      on: true,
      name: '7',
      mode: 'ROUND_ROBIN',
      level: 'OFF',
    });
  });

  it('takes an empty value as an empty list or text, and as unset elsewhere', () => {
    const shape = {
      list: z.array(z.string()).default(['x']),
      text: z.string().default('x'),
      count: z.int().default(3),
    };
    expect(bind(shape, { app: { list: '', text: '', count: '' } })).toEqual({ list: [], text: '', count: 3 });
  });

  it('fills in the defaults of absent groups, unless they are optional', () => {
    expect(bind({ a: route, b: route.optional() })).toEqual({ a: { stripPrefix: true } });
  });

  it.each([
    ['250', 250],
    ['2s', 2000],
    ['5M', 300_000],
    ['1d', 86_400_000],
    ['1500us', 1.5],
    ['PT1.5S', 1500],
    ['P1DT1H', 90_000_000],
    ['-1', -1],
  ])('reads the duration %s', (text, ms) => expect(bind({ d: duration() }, { 'app.d': text }).d).toBe(ms));

  it.each(['1.5s', '1m30s', 'soon', 'P', 'PT'])('refuses the duration %s', (text) => {
    expect(() => bind({ d: duration() }, { 'app.d': text })).toThrow(`app.d is "${text}", but must be a duration`);
  });

  it('reads a bare duration in the unit of its key, and an empty one as unset', () => {
    expect(bind({ d: duration('s'), e: duration().default(7) }, { 'app.d': 5, 'app.e': '' })).toEqual({
      d: 5000,
      e: 7,
    });
  });
});

describe('collections', () => {
  it('takes a list whole from the highest source, as items or as a comma string', () => {
    const shape = { ports: z.array(z.int()) };
    expect(bind(shape, { 'app.ports[0]': 9 }, { 'app.ports': [1, 2] }).ports).toEqual([9]);
    expect(bind(shape, { 'app.ports': '7, 8' }, { 'app.ports': [1, 2, 3] }).ports).toEqual([7, 8]);
  });

  it('merges maps key by key, with short and long forms side by side', () => {
    const bound = bind(
      routes,
      { 'app.routes.y.strip-prefix': false },
      { 'app.routes': { x: '/p/**', y: { path: '/y' } } },
    );
    expect(bound.routes).toEqual({ x: '/p/**', y: { path: '/y', stripPrefix: false } });
  });

  it('puts new entries of a higher source first, and leaves overridden ones in their place', () => {
    const low = { 'app.routes.b.path': '/b', 'app.routes.all.path': '/**' };
    const bound = bind(routes, { 'app.routes.all.strip-prefix': false, 'app.routes.c': '/c' }, low);
    expect(Object.keys(bound.routes)).toEqual(['c', 'b', 'all']);
  });

  it('keeps apart two map keys that one file spells differently', () => {
    expect(bind(routes, { 'app.routes.a-b': '/1', 'app.routes.ab': '/2' }).routes).toEqual({ 'a-b': '/1', ab: '/2' });
  });

  it('reads dotted and bracketed map keys, and maps of lists', () => {
    const shape = {
      level: z.record(z.string(), z.string()),
      policies: z.record(z.string(), z.array(z.object({ type: z.array(z.string()) }))),
    };
    const values = {
      'app.level.com.Acme': 'a',
      'app.level[/x.y]': 'b',
      'app.level[404]': 'c',
      'app.policies.x[0].type[0]': 'url',
    };
    expect(bind(shape, values)).toEqual({
      level: { 'com.Acme': 'a', '/x.y': 'b', 404: 'c' },
      policies: { x: [{ type: ['url'] }] },
    });
  });

  it('keeps a key called __proto__ from changing any prototype', () => {
    const bound = bind(routes, { 'app.routes.__proto__.path': '/x', 'app.routes.constructor': '/c' });
    expect(bound.routes.path).toBeUndefined();
    expect(Object.entries(bound.routes)).toContainEqual(['constructor', '/c']);
  });
});

it('takes each key from the first of several prefixes that sets it, whatever its source', () => {
  const schema = z.object({ a: z.int(), b: z.int(), list: z.array(z.int()) });
  const view = viewOf({ all: { a: 1, b: 1, list: [1, 1] } }, { own: { a: 2, list: [2] } });
  expect(view.bind({ prefix: 'all', schema, alsoUnder: [] }, ['own', 'all'])).toEqual({ a: 2, b: 1, list: [2] });
});

describe('errors', () => {
  it('names the source, the line, the key as written and the value, for every mistake at once', () => {
    const properties = new Map([
      ['app.routes.x.strip_prefix', { value: 'maybe', origin: '4:9' }],
      ['app.port', { value: 0, origin: '7:3' }],
    ]);
    const schema = z.object({ ...routes, port: z.int().min(1), serviceName: z.string() });
    expect(() => new Snapshot([{ name: 'a.yml', properties }]).bind({ prefix: 'app', schema, alsoUnder: [] })).toThrow(
      [
        'a.yml, line 4: app.routes.x.strip_prefix is "maybe", but must be true or false',
        'a.yml, line 7: app.port is "0", but must be at least 1',
        'app.service-name is not set, but must be text',
      ].join('\n'),
    );
  });

  it('refuses a list where one value belongs', () => {
    expect(() => bind({ port: z.int().default(1) }, { 'app.port': [80] })).toThrow(
      'app.port[0] is "80", but app.port takes one value',
    );
  });

  it('refuses keys where the items of a list belong', () => {
    expect(() => bind({ list: z.array(route).default([]) }, { 'app.list.path': '/x' })).toThrow(
      'app.list.path is "/x", but',
    );
  });

  it('masks secrets', () => {
    expect(() => bind({ password: z.int() }, { 'app.password': 'hunter2' })).toThrow('app.password is "******"');
    expect(() => bind({ url: z.int() }, { 'app.url': 'http://u:hunter2@h/' })).toThrow('"http://u:******@h/"');
  });
});
