import { EventEmitter } from 'node:events';
import type { ServerResponse } from 'node:http';
import { expect, it } from 'vitest';
import { ManualClock, silentLogger } from '#libs/core';
import { FaultSet } from '../fault-set.js';
import { parseFault } from '../parse-fault.js';
import { DatabaseOutage } from './database-outage.js';
import { Injector } from './injector.js';

function rig(...inputs: object[]) {
  const clock = new ManualClock();
  const faults = new FaultSet(clock, silentLogger);
  const database = new DatabaseOutage(faults);
  const injector = new Injector(clock, database, 2);
  inputs.forEach((input, index) => faults.add(`f${index}`, parseFault(input)));
  function send(path = '/') {
    const response = new EventEmitter() as ServerResponse;
    const request = {
      outcome: 'waiting' as unknown,
      tags: {} as Record<string, string>,
      leave: () => response.emit('close'),
    };
    const span = { tag: (key: string, value: string) => void (request.tags[key] = value) };
    const queries = () => path !== '/no-query' && database.failsCall(span) && database.failsCall(span);
    injector.inject(faults.all, {
      ...{ path, response, span },
      serve: () => (request.outcome = queries() ? 'no database' : 'served'),
      refuse: (status) => (request.outcome = status),
      reset: () => (request.outcome = 'reset'),
      crash: () => (request.outcome = 'crash'),
    });
    return request;
  }
  return { clock, faults, database, send, hits: () => faults.all.map((fault) => fault.report().hits) };
}

it('adds latencies up, and counts no hit behind the fault that ends the request', () => {
  const { clock, send, hits } = rig(
    { latency: 100 },
    { latency: 50, status: 502 },
    { kind: 'reset' },
    { kind: 'heartbeats' },
  );
  const request = send();
  clock.advanceMs(149);
  expect(request.outcome).toBe('waiting');
  clock.advanceMs(1);
  expect(request).toMatchObject({ outcome: 502, tags: { 'fault.id': 'f0,f1', 'fault.kind': 'latency,error' } });
  expect(hits()).toEqual([1, 1, 0, 0]);
});

it('serves what it holds, unharmed, when the fault is removed or expires', () => {
  const { clock, faults, send } = rig(
    { kind: 'hang', for: '5s', path: '/a' },
    { latency: '1m', kind: 'crash', path: '/b' },
  );
  const [a, b] = [send('/a'), send('/b')];
  clock.advanceMs(5000);
  expect([a.outcome, b.outcome]).toEqual(['served', 'waiting']);
  faults.clear();
  expect([b.outcome, clock.pendingTimers]).toEqual(['served', 0]);
});

it('holds no more than its limit, and forgets a request whose client has left', () => {
  const { clock, send } = rig({ latency: '1s' });
  const [left, , refused] = [send(), send(), send()];
  left.leave();
  const later = send();
  clock.advanceMs(1000);
  expect([left.outcome, refused.outcome, later.outcome]).toEqual(['waiting', 503, 'served']);
});

it('counts a database hit once for each request that asks the database', () => {
  const { database, send, hits } = rig({ kind: 'database' });
  expect([send().outcome, send('/no-query').outcome, hits(), database.isDown()]).toEqual([
    'no database',
    'served',
    [1],
    true,
  ]);
});

it("keeps each request's outage to itself, whoever ends its wait", () => {
  const { database, faults, send } = rig({ kind: 'database', path: '/a' }, { kind: 'hang' });
  const [a, b] = [send('/a'), send('/b')];
  faults.find('f1')!.end('removed');
  expect([a.outcome, b.outcome, database.isDown()]).toEqual(['no database', 'served', false]);
});
