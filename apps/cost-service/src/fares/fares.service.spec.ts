import { Test } from '@nestjs/testing';
import { expect, it, vi } from 'vitest';
import { FaresRepository } from './fares.repository.js';
import { FaresService } from './fares.service.js';

const route = { airline: 'Acme Air', departureAirport: 'Oslo', arrivalAirport: 'Rome' };
const fare = { id: '7', instantOfCreation: new Date(0), ...route, cost: 99 };

async function serviceOn(repository: Partial<FaresRepository>) {
  const module = await Test.createTestingModule({ providers: [FaresService, FaresRepository] })
    .overrideProvider(FaresRepository)
    .useValue(repository)
    .compile();
  return module.get(FaresService);
}

it('does not ask the database for a name that no fare could hold', async () => {
  const findByRoute = vi.fn(async () => fare);
  const fares = await serviceOn({ findByRoute });
  expect(await fares.findByRoute(route)).toEqual(fare);
  await expect(fares.findByRoute({ ...route, airline: '\0' })).rejects.toMatchObject({ status: 404 });
  expect(findByRoute.mock.calls).toEqual([[route]]);
});

it('refuses a search that finds too much, rather than leave some out in silence', async () => {
  const search = async (stored: number) => {
    const fares = await serviceOn({ findLike: async (_examples, limit) => Array(Math.min(stored, limit)).fill(fare) });
    return fares.findByAirline('Acme Air');
  };
  expect(await search(10_000)).toHaveLength(10_000);
  await expect(search(10_001)).rejects.toMatchObject({ status: 400, message: expect.stringContaining('10000') });
});
