import { expect, it } from 'vitest';
import { ManualClock } from '#libs/core';
import { serve } from '#libs/testing';
import { settingRows } from './instance-details.js';
import { findStream } from './streams.js';
import { Visitor } from './visitor.js';

const choices = [
  { id: 'cluster:default', label: '', url: '/turbine.stream?cluster=default' },
  { id: 'cluster:SHOP', label: '', url: '/turbine.stream?cluster=SHOP' },
  { id: 'instance:shop:8080', label: '', url: 'http://shop:8080/actuator/hystrix.stream' },
];

it.each([
  ['http://localhost:7979/turbine.stream', 'cluster:default'],
  ['localhost:7979/turbine.stream?cluster=shop', 'cluster:SHOP'],
  ['/turbine.stream', 'cluster:default'],
  ['http://shop:8080/hystrix.stream', 'instance:shop:8080'],
  ['http://localhost:8080/actuator/hystrix.stream', 'instance:shop:8080'],
  ['http://localhost:7979/turbine.stream?cluster=none', undefined],
  ['http://localhost:8989/turbine.stream', undefined],
  ['http://other.invalid:8080/hystrix.stream', undefined],
  ['http://[', undefined],
])('takes the stream %s for %s', (given, id) => {
  expect(findStream(given, choices, '127.0.0.1:7979')?.id).toBe(id);
});

it('lists each setting once, with the source that wins under any spelling', () => {
  const propertySources = [
    { name: 'commandLineArgs', properties: { 'ribbon.read-timeout': { value: 5 } } },
    { name: 'gateway.yml', properties: { 'ribbon.ReadTimeout': { value: 3000 }, a: { value: true, origin: '2:4' } } },
  ];
  expect(settingRows({ propertySources } as any)).toEqual([
    { key: 'a', value: 'true', source: 'gateway.yml', origin: '2:4', overrides: [] },
    {
      key: 'ribbon.read-timeout',
      value: '5',
      source: 'commandLineArgs',
      overrides: [{ value: '3000', source: 'gateway.yml' }],
    },
  ]);
});

it('lets all open consoles share one visit to the flight page', async ({ onTestFinished }) => {
  let visits = 0;
  const gateway = await serve((_request, response) =>
    response.writeHead(503, { 'x-trace-id': `t${++visits}`, 'x-fallback-cause': 'NO_INSTANCE' }).end('<html>'),
  );
  onTestFinished(() => gateway.close());
  const clock = new ManualClock();
  const visitor = new Visitor({ instances: () => [{ host: '127.0.0.1', port: gateway.port }] } as any, clock);
  const pages = [...(await Promise.all([visitor.page(), visitor.page()])), await visitor.page()];
  clock.advanceMs(2000);
  expect([...pages, await visitor.page()].map(({ traceId }) => traceId)).toEqual(['t1', 't1', 't1', 't2']);
  expect(pages[0]!.notices).toEqual([
    'The gateway answered 503 with its fallback, as the frontend failed (NO_INSTANCE).',
  ]);
});
