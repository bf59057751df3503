import 'reflect-metadata';
import { Controller, Get, Inject, Injectable, Module, NotFoundException, Param } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { Breakers, callerHeaders, type CommandError } from '#libs/breaker';
import { Settings } from '#libs/config';
import { BreakersModule, currentCancellation, HystrixCommand } from './index.js';

@Injectable()
class Fares {
  lookups = 0;
  abortedWith: unknown;

  @HystrixCommand({ fallbackMethod: 'guess', ignoreExceptions: [NotFoundException], cacheKey: (to: string) => to })
  async find(to: string, currency: string = 'EUR'): Promise<string> {
    this.lookups++;
    if (to === 'Atlantis') throw new NotFoundException();
    if (to === 'Prag') throw new Error('down');
    return `420 ${currency}`;
  }

  @HystrixCommand({ commandKey: 'slow', timeoutMs: 1 })
  async hang(): Promise<void> {
    await new Promise(() => currentCancellation()?.onCancel((reason) => (this.abortedWith = reason)));
  }

  guess(to: string, _currency: string | undefined, cause: CommandError) {
    return `no fare to ${to}: ${cause.code}`;
  }
}

@Controller()
class FaresController {
  constructor(@Inject(Fares) private readonly fares: Fares) {}

  @Get('fares/:to')
  twice(@Param('to') to: string) {
    return Promise.all([this.fares.find(to), this.fares.find(to)]);
  }

  @HystrixCommand({ fallbackMethod: 'closed' })
  @Get('whoami')
  async whoami() {
    return callerHeaders().authorization;
  }

  closed(cause: CommandError) {
    return cause.code;
  }
}

const settings = Settings.of({ 'hystrix.command.default.execution.isolation.thread.timeoutInMilliseconds': 60_000 });
const breakers = new Breakers({ settings });

@Module({ imports: [BreakersModule.forRoot(breakers)], providers: [Fares], controllers: [FaresController] })
class AppModule {}

let app: NestFastifyApplication;
beforeAll(async () => {
  app = await NestFactory.create<NestFastifyApplication>(AppModule, new FastifyAdapter(), { logger: false });
  await app.listen(0, '127.0.0.1');
});
afterAll(() => app.close());

const get = async (path: string, headers = {}) => fetch(`${await app.getUrl()}${path}`, { headers });

it('runs a method as a command, with one cache per request', async () => {
  for (const lookups of [1, 2]) {
    expect(await (await get('/fares/Moskau')).json()).toEqual(['420 EUR', '420 EUR']);
    expect(app.get(Fares).lookups).toBe(lookups);
  }
  expect(breakers.command('find')).toMatchObject({ group: 'Fares', totals: { Success: 2, ResponsesFromCache: 2 } });
});

it('gives the fallback the arguments and the cause, but not an ignored exception', async () => {
  expect(await (await get('/fares/Prag')).text()).toContain('no fare to Prag: COMMAND_EXCEPTION');
  expect((await get('/fares/Atlantis')).status).toBe(404);
});

it('tells the method of its timeout', async () => {
  await expect(app.get(Fares).hang()).rejects.toMatchObject({ code: 'TIMEOUT' });
  expect(app.get(Fares).abortedWith).toMatchObject({ code: 'TIMEOUT' });
});

it('keeps the route of a handler, and follows the settings', async () => {
  expect(await (await get('/whoami', { authorization: 'Bearer t' })).text()).toBe('Bearer t');
  await settings.set('hystrix.command.whoami.circuitBreaker.forceOpen', 'true');
  expect(await (await get('/whoami')).text()).toBe('SHORTCIRCUIT');
});

it('explains a missing fallback method, and an object that Nest did not create', async () => {
  expect(() => {
    class Broken {
      @HystrixCommand({ fallbackMethod: 'gess' })
      async find() {}
    }
    return Broken;
  }).toThrow('Broken.find names gess as its fallback');
  await expect(new Fares().hang()).rejects.toMatchObject({ code: 'NOT_INJECTED' });
});
