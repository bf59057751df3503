import { Controller } from '@nestjs/common';
import { ClientProxy, EventPattern } from '@nestjs/microservices';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Test } from '@nestjs/testing';
import { lastValueFrom } from 'rxjs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { ManualClock } from '#libs/core';
import { Clock, Logs, Settings, TarmacModule, testSettings } from '#libs/nest';
import { eventually } from '#libs/testing';
import { connectEvents, EventsModule } from './index.js';

async function start(pattern: string, handle: (data: unknown) => unknown = () => {}) {
  @Controller()
  class Consumer {
    @EventPattern(pattern)
    onEvent(data: unknown) {
      return handle(data);
    }
  }
  const [clock, lines] = [new ManualClock(), [] as string[]];
  const imports = [TarmacModule.forRoot({ name: 'mail', argv: [] }), EventsModule];
  const module = await Test.createTestingModule({ imports, controllers: [Consumer] })
    .overrideProvider(Settings)
    .useValue(testSettings())
    .overrideProvider(Clock)
    .useValue(clock)
    .overrideProvider(Logs)
    .useValue(new Logs('mail', clock, (line) => lines.push(line)))
    .compile();
  const app = module.createNestApplication(new FastifyAdapter());
  await connectEvents(app);
  await app.init();
  onTestFinished(() => app.close());
  return { clock, log: () => lines.join('\n'), client: app.get(ClientProxy) };
}

it.each([
  [2, /Could not handle an event booked: no ink(?![^]*dropped)/],
  [3, /An event booked is dropped, as it failed 3 times: no ink/],
])('tries a method three times that fails %i times', async (failures, logged) => {
  const handle = vi.fn(async () => {
    if (handle.mock.calls.length <= failures) throw new Error('no ink');
  });
  const { clock, log, client } = await start('booked', handle);
  await lastValueFrom(client.emit('booked', { seat: 1 }));
  await eventually(async () => {
    await clock.advanceAsyncMs(1000);
    expect(handle.mock.calls).toEqual(Array(3).fill([{ seat: 1 }]));
    expect(log()).toMatch(logged);
  });
});

it.each([
  ['booked', 'x'.repeat(128 * 1024), 'the limit is 131072'],
  ['booked.*', 1, 'no * or #'],
  ['ü'.repeat(128), 1, '1 to 255 bytes'],
  ['booked', 1n, 'BigInt'],
])('refuses event %#, and says so in the log too', async (pattern, data, reason) => {
  const { client, log } = await start('booked');
  await expect(lastValueFrom(client.emit(pattern, data))).rejects.toThrow(reason);
  expect(log()).toContain(reason);
});

it('refuses a request, and a consumer with a wildcard', async () => {
  const { client } = await start('booked');
  await expect(lastValueFrom(client.send('booked', 1))).rejects.toThrow('use emit()');
  await expect(start('booked.#')).rejects.toThrow('The event pattern "booked.#"');
});
