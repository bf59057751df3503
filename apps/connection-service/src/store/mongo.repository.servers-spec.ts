import { MongoClient, ObjectId } from 'mongodb';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startFerretDb, startMongo, type TestMongo } from '#libs/testing';
import {
  openStore,
  outageContract,
  repositoryContract,
  serviceContract,
} from '../../../../libs/nest/hal/test/index.js';
import { make, SERVICE, STORE } from '../../test/flights.js';
import { AppModule } from '../app.module.js';
import { ConnectionsRepository } from '../connections/connections.repository.js';

const open = (uri: string) => openStore(AppModule, ConnectionsRepository, { 'spring.data.mongodb.uri': uri });
const FIRST_PAGE = { number: 0, size: 20, sort: [] };

describe.each([
  ['MongoDB', startMongo],
  ['FerretDB', startFerretDb],
])('on %s', (_name, start) => {
  let server: TestMongo;
  beforeAll(async () => {
    server = await start();
  });
  afterAll(() => server.stop());

  const uriOf = (database: string, on = server.port) => `mongodb://127.0.0.1:${on}/${database}`;

  repositoryContract({ ...STORE, open: () => open(uriOf('contract')) });
  serviceContract(SERVICE, 'mongodb', () => ({
    'spring.data.mongodb.uri': uriOf('service'),
    'tarmac.database-timeout': '30s',
  }));
  outageContract(
    SERVICE,
    () => server.port,
    (on) => ({ 'spring.data.mongodb.uri': uriOf('outage', on) }),
  );

  it('ends up with one set of samples when instances start together', async () => {
    const stores = await Promise.all([1, 2, 3].map(() => open(uriOf('together'))));
    expect((await stores[0]!.repository.page(FIRST_PAGE)).total).toBe(4);
    await Promise.all(stores.map((store) => store.close()));
  });

  it('takes over flights that Spring Data stored, and adds no samples to them', async () => {
    const [_id, instantOfCreation, fields] = [new ObjectId(), new Date(), make('Spring Air', 1)];
    const client = new MongoClient(uriOf('spring'));
    await client
      .db()
      .collection('directFlightConnection')
      .insertOne({ _id, _class: 'Flight', instantOfCreation, ...fields });
    await client.close();

    const store = await open(uriOf('spring'));
    const item = { id: _id.toHexString(), instantOfCreation, ...fields };
    expect(await store.repository.page(FIRST_PAGE)).toEqual({ items: [item], total: 1 });
    expect(await store.repository.get(item.id)).toEqual(item);
    await store.close();
  });
});

it('names the key of a URI that cannot work, and hides its password', async () => {
  const error = await open('mongo://ann:hunter2@127.0.0.1/flights').catch((error) => error);
  expect(error.message).toMatch(/^spring.data.mongodb.uri is "mongo:.*Invalid scheme/);
  expect(error.message).not.toContain('hunter2');
});
