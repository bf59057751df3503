import { describe, expect, it } from 'vitest';
import {
  breaker,
  client,
  hit,
  inner,
  judged,
  ribbon,
  route,
  ROUTE_BREAKER,
  rowsOf,
  sample,
  server,
} from '../../test/trials.js';
import { callsIn } from '../observe/calls.js';
import { findingsOf } from './findings.js';

/** Each finding as its kind and its settings. */
const found = (...trial) =>
  findingsOf(judged(...trial)).map(({ kind, settings }) => [
    kind,
    ...settings.map(({ file, key, value }) => `${file} ${key}=${value}`),
  ]);

describe('timeouts', () => {
  const waited = (durationMs, more = {}) => [sample('degraded', [hit('shop', 'stock', { durationMs, ...more })])];
  const sidecar = (more) =>
    inner({ ribbon: ribbon(more), breakers: [breaker({ group: 'RibbonCommand' }, { timeoutMs: 9000 })] });

  it('counts all attempts against the patience of the caller', () => {
    expect(found('slow', waited(4000), { link: sidecar({ readTimeout: 2000 }) })).toEqual([
      ['inverted-timeouts', 'shop.yml stock.ribbon.ReadTimeout=750'],
    ]);
    expect(found('slow', waited(2800), { link: sidecar({ readTimeout: 1400 }) })).toEqual([]);
  });

  it('believes a trace in which a program gave up by itself', () => {
    expect(found('slow', waited(500), { link: sidecar({ readTimeout: 2000 }) })).toEqual([]);
  });

  it("names Feign's key where that outranks Ribbon's", () => {
    const link = sidecar({ readTimeout: 5000, setByClient: ['readTimeout'] });
    expect(found('slow', waited(4000), { link })[0][1]).toBe('shop.yml feign.client.config.stock.readTimeout=750');
  });

  it("reads a driver's timeout from its first query", () => {
    const link = inner({ kind: 'store', to: 'postgres', ribbon: undefined, breakers: [] });
    const query = (durationMs, error, tags = {}) =>
      found(
        'slow',
        waited(durationMs, { error, tags: { 'db.system': 'postgresql', 'db.operation': 'find', ...tags } }),
        { link },
      );
    expect(query(2000, 'timeout')).toEqual([]);
    expect(query(3001, 'timeout')).toEqual([['inverted-timeouts', 'shop.yml tarmac.database-timeout=750ms']]);
    expect(query(4010, undefined, { 'otel.scope.name': 'pg' })).toEqual([['no-timeout']]);
  });
});

describe('fallbacks', () => {
  const failing = (more, properties) => [breaker({ errors: 3, ...more }, properties)];

  it('tells a missing one from one that is off, and from one that does not help', () => {
    const down = (breakers) => found('down', [sample('failed')], { breakers });
    expect(down(failing({ unanswered: 3 }))).toEqual([['no-fallback']]);
    expect(down(failing({}, { fallbackEnabled: false }))).toEqual([
      ['no-fallback', 'shop.yml hystrix.command.Stock#find().fallback.enabled=true'],
    ]);
    expect(down(failing({ fallbacks: 3 }))).toEqual([['failing-fallback']]);
    expect(found('down', [sample('degraded')], { breakers: failing({ unanswered: 3 }) })).toEqual([]);
  });

  it('offers last-good only to a route that has no fallback yet', () => {
    const down = (more) =>
      found('down', [sample('failed')], { link: route(), breakers: failing({ ...ROUTE_BREAKER, ...more }) });
    expect(down({ unanswered: 3 })).toEqual([['no-fallback', 'gateway.yml zuul.fallbacks.shop.last-good=true']]);
    expect(down({})).toEqual([['no-fallback']]);
  });
});

describe('retries', () => {
  const attempts = (retries) => [
    sample(
      'degraded',
      retries.map((retry) => hit('shop', 'stock', { retry })),
    ),
  ];

  it('allows what two layers of defaults give, and blames code for a loop that no client made', () => {
    expect(found('down', attempts([0, 1, 0, 1]))).toEqual([]);
    expect(found('down', attempts([0, 1, 2, 3, 4]))[0]).toContain('shop.yml stock.ribbon.MaxAutoRetries=0');
    expect(found('down', attempts([0, 1, 0, 1, 0, 1]))).toEqual([['unbounded-retries']]);
  });

  it('sees a lost call behind a reply that looks good, but asks for no second POST', () => {
    const link = inner({ ribbon: ribbon({ maxAutoRetriesNextServer: 0 }) });
    const lost = (...spans) => found('instance-lost', [sample('served', spans)], { link });
    expect(lost(hit('shop', 'stock'))).toEqual([['no-failover', 'shop.yml stock.ribbon.MaxAutoRetriesNextServer=1']]);
    expect(lost(hit('shop', 'stock'), client('shop', 'stock', { retry: 1 }))).toEqual([]);
    expect(lost(hit('shop', 'stock', { tags: { 'http.method': 'POST' } }))).toEqual([]);
  });
});

describe('breakers', () => {
  it.each([
    [{}, undefined],
    [{ requestVolumeThreshold: 100 }, undefined],
    [{ requestVolumeThreshold: 101 }, 'requestVolumeThreshold=20'],
    [{ statsWindowMs: 1000 }, 'requestVolumeThreshold=5'],
    [{ circuitBreakerEnabled: false }, 'enabled=true'],
    [{ forceClosed: true }, 'forceClosed=false'],
    [{ errorThresholdPercentage: 101 }, 'errorThresholdPercentage=50'],
  ])('finds of one with %o that it needs %s', (properties, setting) => {
    const trial = {
      link: inner({ breakers: [breaker({}, properties)] }),
      breakers: [breaker({ errors: 3 }, properties)],
    };
    expect(found('down', [sample('degraded')], trial)).toEqual(
      setting ? [['breaker-never-opens', `shop.yml hystrix.command.Stock#find().circuitBreaker.${setting}`]] : [],
    );
  });

  it('finds one that does not count a 500', () => {
    const relay = { group: 'RibbonCommand' };
    const samples = [sample('degraded', [hit('shop', 'stock', { tags: { 'http.status_code': '500' } })])];
    const counting = (errors) => found('errors', samples, { breakers: [breaker({ ...relay, errors })] });
    expect(counting(0)).toEqual([['breaker-never-opens', 'shop.yml zuul.failure-statuses=500, 502, 503, 504']]);
    expect(counting(3)).toEqual([]);
  });

  it('finds one that sleeps on after the healing', () => {
    const trial = { recoveryMs: null, opened: [breaker({}, { sleepWindowMs: 60_000 })] };
    expect(found('down', [sample('degraded')], trial)).toEqual([
      ['no-recovery', 'shop.yml hystrix.command.Stock#find().circuitBreaker.sleepWindowInMilliseconds=5000'],
    ]);
  });
});

it("advises a Spring Cloud Gateway route in that gateway's words, as Ribbon's settings would do nothing", () => {
  const link = route({
    cloudRoute: 'shopping',
    ribbon: ribbon({ readTimeout: 0, maxAutoRetriesNextServer: 0 }),
    breakers: [],
  });
  const advice = (breakage, span) => {
    const calls = callsIn(rowsOf(server('gateway', [hit('gateway', 'shop', span)])));
    const findings = findingsOf(judged(breakage, [{ ...sample('failed'), calls }], { link }));
    return findings.map(({ advice, settings }) => [advice, ...settings.map(({ key }) => key)].join(' ')).join('\n');
  };
  expect(advice('slow', { durationMs: 4000 })).toMatch(/the route shopping a metadata.response-timeout of 10000\.$/m);
  expect(advice('instance-lost', {})).toMatch(/the route shopping a Retry filter for GET\.$/m);
  expect(advice('down', {})).toContain('zuul.fallbacks.shop.last-good');
});

describe("under Resilience4j's rules", () => {
  const part = (kind, more = {}) => ({ prefixes: [`resilience4j.${kind}.instances.stock`, 'lower'], ...more });
  const linkWith = (properties, more = {}) => inner({ breakers: [breaker({}, properties)], ...more });

  it.each([
    ['calls', 200, 100, undefined],
    ['calls', 200, 101, /cannot open soon: it needs 101 calls, and .* make 100 in 10 s/],
    ['seconds', 60, 101, undefined],
    ['seconds', 2, 21, /cannot open: it needs 21 calls in 2 s/],
  ])('judges a window of %s, size %i, that needs %i', (windowUnit, windowSize, requestVolumeThreshold, text) => {
    const properties = {
      requestVolumeThreshold,
      resilience4j: { circuitBreaker: part('circuitbreaker', { windowUnit, windowSize }) },
    };
    const trial = { link: linkWith(properties), breakers: [breaker({ errors: 3 }, properties)] };
    const key = 'resilience4j.circuitbreaker.instances.stock.minimumNumberOfCalls';
    expect(findingsOf(judged('down', [sample('degraded')], trial))).toMatchObject(
      text ? [{ text: expect.stringMatching(text), settings: [{ key }] }] : [],
    );
  });

  it('names the keys that are in force', () => {
    const circuitBreaker = part('circuitbreaker');
    const opened = [breaker({}, { sleepWindowMs: 60_000, resilience4j: { circuitBreaker } })];
    const patient = linkWith(
      { timeoutMs: 9000, resilience4j: { timeLimiter: part('timelimiter') } },
      { ribbon: ribbon({ readTimeout: 9000 }) },
    );
    const retrying = (maxAttempts) => ({ link: linkWith({ resilience4j: { retry: part('retry', { maxAttempts }) } }) });
    const attempts = [0, 1, 2, 3, 4].map((retry) => hit('shop', 'stock', { retry }));
    expect([
      ...found('down', [sample('degraded')], { recoveryMs: null, opened }),
      ...found('slow', [sample('degraded', [hit('shop', 'stock', { durationMs: 4000 })])], { link: patient }),
      ...found('down', [sample('degraded', attempts)], retrying(5)),
      ...found('instance-lost', [sample('served', [hit('shop', 'stock')])], retrying(1)),
    ]).toEqual([
      ['no-recovery', 'shop.yml resilience4j.circuitbreaker.instances.stock.waitDurationInOpenState=5000'],
      ['inverted-timeouts', 'shop.yml resilience4j.timelimiter.instances.stock.timeoutDuration=1500ms'],
      ['unbounded-retries', 'shop.yml resilience4j.retry.instances.stock.maxAttempts=2'],
      ['no-failover', 'shop.yml resilience4j.retry.instances.stock.maxAttempts=2'],
    ]);
  });
});
