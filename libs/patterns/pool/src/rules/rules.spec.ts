import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ManualClock } from '#libs/core';
import * as rules from '../index.js';
import { dynoHash, hashedPart } from './dyno-hash.js';

type Traits = Partial<Omit<rules.Candidate, 'host'>> & { zone?: string; token?: number };

const candidates = (hosts: Record<string, Traits>) =>
  Object.entries(hosts).map(([id, { zone, token, ...rest }]) => ({
    host: { id, host: id, port: 1, zone, token },
    isUp: true,
    active: 0,
    meanLatencyMs: 0,
    ...rest,
  }));

const picks = (rule: rules.Rule, all: rules.Candidate[], count: number, key?: string) =>
  Array.from({ length: count }, () => rule.choose(all, { all, key, isFailover: false })?.host.id ?? '-').join('');

/** Stands in for Math.random with evenly spread values. */
function sweep(steps: number) {
  let step = 0;
  return () => ((step++ % steps) + 0.5) / steps;
}

const down = { isUp: false };

it.each<[string, rules.Rule, Record<string, Traits>, string]>([
  ['round robin ignores a mark-down', rules.roundRobin(), { a: {}, b: down, c: {} }, 'abcabc'],
  ['random spreads evenly', rules.randomHost(sweep(6)), { a: {}, b: down, c: {} }, 'aabbcc'],
  [
    'filtering skips down and full hosts',
    rules.availabilityFiltering(2),
    { a: {}, b: down, c: { active: 2 }, d: { active: 1 } },
    'adadad',
  ],
  ['filtering takes all if none is left', rules.availabilityFiltering(), { a: down, b: down }, 'ababab'],
  [
    'best available takes the first least busy',
    rules.bestAvailable(),
    { a: { active: 2 }, b: down, c: { active: 1 }, d: { active: 1 } },
    'cccccc',
  ],
  ['best available goes round if all are down', rules.bestAvailable(), { a: down, b: down }, 'ababab'],
  ['one zone is never avoided', rules.zoneAvoidance(), { a: { active: 9 }, b: {}, c: down }, 'ababab'],
  [
    'calm zones all take turns',
    rules.zoneAvoidance(),
    { a: { zone: 'x' }, b: { zone: 'y' }, c: { zone: 'z', ...down } },
    'ababab',
  ],
  [
    'the busiest zone is avoided',
    rules.zoneAvoidance(),
    { a: { zone: 'x', active: 1 }, b: { zone: 'X' }, c: { zone: 'y' }, d: { zone: 'z' } },
    'cdcdcd',
  ],
  [
    'the last live zone is used however busy',
    rules.zoneAvoidance(),
    { a: { zone: 'x', active: 9 }, b: { zone: 'y', ...down } },
    'aaaaaa',
  ],
  [
    'zones that are all down are still tried',
    rules.zoneAvoidance(),
    { a: { zone: 'x', ...down }, b: { zone: 'y', ...down } },
    'ababab',
  ],
  [
    'rack round robin stays in the local rack',
    rules.rackRoundRobin({ localRack: 'y' }),
    { a: { zone: 'x' }, b: { zone: 'y' }, c: { zone: 'y' } },
    'bcbcbc',
  ],
])('%s', (_title, rule, hosts, expected) => {
  expect(picks(rule, candidates(hosts), 6)).toBe(expected);
  expect(picks(rule, [], 1)).toBe('-');
});

it('weighs by response time once weights exist, and goes round again when a host joins', () => {
  const clock = new ManualClock();
  const rule = rules.weightedResponseTime(clock, 30_000, sweep(12));
  const all = candidates({ a: { meanLatencyMs: 10 }, b: { meanLatencyMs: 20 }, c: { meanLatencyMs: 30 } });
  expect(picks(rule, all, 12)).toBe('abcabcabcabc');
  clock.advanceMs(30_000);
  expect(picks(rule, all, 12)).toBe('aaaaabbbbccc');
  expect(picks(rule, [...all, ...candidates({ d: {} })], 4)).toBe('abcd');
});

describe('token-aware', () => {
  const ring = (zone: string, [a, b, c]: string, more: Traits = {}) => ({
    [c!]: { zone, token: 3_500_000_000 },
    [a!]: { zone, token: 1_000_000_000 },
    [b!]: { zone, token: 2_000_000_000, ...more },
  });

  it.each([
    ['a', 1262581116, 'B'],
    ['ab', 3820310011, 'A'],
    ['abc', 2064434216, 'C'],
    ['user', 3703938342, 'A'],
    ['user:1001', 1285847563, 'B'],
    ['order:2024:000042', 2161757008, 'C'],
    ['café', 3658586143, 'A'],
    ['用户:7', 3267500125, 'C'],
    ['', 0, 'A'],
  ])('hashes "%s" as Dyno does', (key, hash, owner) => {
    expect([dynoHash(key), picks(rules.tokenAware(), candidates(ring('x', 'ABC')), 1, key)]).toEqual([hash, owner]);
  });

  it('gives a hash that equals a token to that token', () => {
    expect(picks(rules.tokenAware(), candidates({ A: { token: 1262581116 }, B: { token: 1262581117 } }), 1, 'a')).toBe(
      'A',
    );
  });

  it('hashes the tag alone, and a key without one whole', () => {
    const parts = ['cart:{a}:{b}', '}{a}', 'plain', 'open{', 'x{}y'].map((key) => hashedPart(key, '{}'));
    expect([...parts, hashedPart('x$a$y', '$$')]).toEqual(['a', 'a', 'plain', 'open{', 'x{}y', 'a']);
    const all = candidates(ring('x', 'ABC'));
    fc.assert(
      fc.property(fc.string(), (rest) => picks(rules.tokenAware({ hashTag: '{}' }), all, 1, `k{abc}${rest}`) === 'C'),
    );
  });

  it('falls back to the owners in the other racks in turn, and never to a neighbour', () => {
    const racks = (x: Traits, y: Traits, z: Traits) =>
      candidates({ ...ring('y', 'DEF', y), ...ring('x', 'ABC', x), ...ring('z', 'GHI', z) });
    const owners = (all: rules.Candidate[], options = {}) =>
      picks(rules.tokenAware({ localRack: 'x', ...options }), all, 4, 'a');
    expect(owners(racks({}, {}, {}))).toBe('BBBB');
    expect(owners(racks(down, {}, {}))).toBe('EHEH');
    expect(owners(racks(down, down, {}))).toBe('HHHH');
    expect(owners(racks(down, down, down))).toBe('----');
    expect(owners(racks(down, {}, {}), { maxRemoteRacks: 0 })).toBe('----');
    expect(owners(racks({}, {}, {}), { localAffinity: false })).toBe('EHEH');
  });
});
