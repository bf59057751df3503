import 'reflect-metadata';
import { Injectable } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { expect, it, onTestFinished } from 'vitest';
import { declareClient, endpoint } from '#libs/client';
import { json, rig } from '../../../../libs/patterns/client/test/rig.js';
import { BreakersModule, HystrixCommand } from './index.js';

const Fares = declareClient({
  name: 'Fares',
  service: 'fares',
  methods: { all: endpoint({ method: 'GET', path: '/' }) },
});

type Work = () => Promise<unknown>;

@Injectable()
class Methods {
  @HystrixCommand({ idempotent: true, ignoreExceptions: [RangeError] })
  async read(work: Work): Promise<unknown> {
    return work();
  }

  @HystrixCommand()
  async write(work: Work): Promise<unknown> {
    return work();
  }

  @HystrixCommand({ commandKey: 'Fares#all()', idempotent: true })
  async joined(work: Work): Promise<unknown> {
    return work();
  }
}

it('repeats a method only if it is marked idempotent, and never on top of its own client', async () => {
  const { breakers, outbound, received } = await rig([json(0, 500)], {
    'resilience4j.retry.configs.default.waitDuration': 1,
    'resilience4j.circuitbreaker.instances.Methods.slidingWindowSize': 2,
  });
  const fares = outbound.client(Fares);
  const app = await Test.createTestingModule({
    imports: [BreakersModule.forRoot(breakers)],
    providers: [Methods],
  }).compile();
  onTestFinished(() => app.close());
  const methods = app.get(Methods);
  const runsOf = async (name: 'read' | 'write', error = new Error('down')) => {
    let runs = 0;
    await methods[name](() => Promise.reject((runs++, error))).catch(() => {});
    return runs;
  };

  expect([await runsOf('read'), await runsOf('read', new RangeError('bad')), await runsOf('write')]).toEqual([3, 1, 1]);
  expect(breakers.command('write').rules().at(-1)?.caveat).toContain('not marked idempotent');
  // The second failed call fills the window of two.
  expect([await runsOf('write'), await runsOf('write')]).toEqual([1, 0]);

  await methods.joined(() => fares.all()).catch(() => {});
  expect(received).toHaveLength(3);
});
