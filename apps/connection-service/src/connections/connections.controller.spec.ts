import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { Test } from '@nestjs/testing';
import { expect, it, onTestFinished } from 'vitest';
import { StoreUnavailableError } from '#libs/hal';
import { Settings, testSettings } from '#libs/nest';
import { make } from '../../test/flights.js';
import { AppModule } from '../app.module.js';
import { ConnectionsRepository } from './connections.repository.js';

async function appOn(repository: Partial<ConnectionsRepository>) {
  const module = await Test.createTestingModule({ imports: [AppModule] })
    .overrideProvider(Settings)
    .useValue(testSettings())
    .overrideProvider(ConnectionsRepository)
    .useValue(repository)
    .compile();
  const app = module.createNestApplication<NestFastifyApplication>(new FastifyAdapter());
  onTestFinished(() => app.close());
  return app.init();
}

it('writes the flight that the repository gives as HAL', async () => {
  const app = await appOn({ get: async (id) => ({ id, instantOfCreation: new Date(0), ...make('Acme Air', 1) }) });
  const reply = await app.inject('http://flights.test/direct-flight-connections/LH-400');
  expect(reply.json()).toMatchObject({
    airline: 'Acme Air',
    instantOfCreation: '1970-01-01T00:00:00Z',
    _links: { self: { href: 'http://flights.test/direct-flight-connections/LH-400' } },
  });
});

it('answers 503 while the repository has no database', async () => {
  const app = await appOn({ page: () => Promise.reject(new StoreUnavailableError('MongoDB', 'it is away')) });
  const reply = await app.inject('/direct-flight-connections');
  expect([reply.statusCode, reply.headers['retry-after']]).toEqual([503, '1']);
  expect(reply.json()).toEqual({ cause: null, message: 'MongoDB is not available: it is away' });
});
