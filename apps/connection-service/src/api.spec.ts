import { afterAll, beforeAll, expect, it } from 'vitest';
import { type AppProcess, startApp, tempFolder } from '#libs/testing';
import { call } from '../../../libs/nest/hal/test/index.js';
import { SERVICE } from '../test/flights.js';

// The rules that the two services share are tested on the cost service.
const temp = tempFolder();
let service: AppProcess;
let flights: string;

beforeAll(async () => {
  service = await startApp('connection-service', { 'tarmac.data-dir': temp.path, 'tarmac.max-embedded-flights': 12 });
  flights = `${service.url}/direct-flight-connections`;
});
afterAll(async () => {
  await service.stop();
  temp.remove();
});

const post = (changes: object) => call('POST', flights, { ...SERVICE.make('Acme', 1), ...changes }, { accept: '*/*' });

it('starts with the four flights, and says where it keeps them', async () => {
  const { json } = await call('GET', flights);
  const rows = json._embedded.directFlightConnections.map((flight: any) => [
    `${flight.airline}: ${flight.departureAirport} to ${flight.arrivalAirport}`,
    (Date.parse(flight.arrivalTime) - Date.parse(flight.departureTime)) / 3_600_000,
  ]);
  expect(rows).toEqual([
    ['Lufthansa: Frankfurt to Moskau', 8],
    ['Lufthansa: Munich to New York', 16],
    ['Lufthansa: Berlin to Moskau', 7],
    ['Air Berlin: Berlin to Prag', 2],
  ]);
  expect(service.output()).toContain(`kept by NeDB in ${temp.path}, for this one instance only`);
});

it('has no searches', async () => {
  expect(Object.keys((await call('GET', flights)).json._links)).toEqual(['self', 'profile']);
  expect((await call('GET', `${flights}/search`)).status).toBe(404);
  expect((await call('PUT', `${flights}/search`, SERVICE.make('Acme', 1))).status).toBe(404);
});

it('answers with instants in UTC, as Java writes them', async () => {
  const { json } = await post({ departureTime: '2030-01-02T05:04:05+02:00', arrivalTime: '2030-01-02T09:00:00.5Z' });
  expect(json).toMatchObject({ departureTime: '2030-01-02T03:04:05Z', arrivalTime: '2030-01-02T09:00:00.500Z' });
  const patched = await call('PATCH', json._links.self.href, { airline: 'Renamed' }, { accept: '*/*' });
  expect(patched.json).toEqual({ ...json, airline: 'Renamed' });
});

it.each(['2030-01-01 00:30:00Z', '2030-01-01T02:00:00.000+0130'])('reads %s', async (departureTime) => {
  expect((await post({ departureTime })).json.departureTime).toBe('2030-01-01T00:30:00Z');
});

it.each([
  ['departureTime', 'tomorrow'],
  ['departureTime', '2030-02-30T00:00:00Z'],
  ['departureTime', '2030-01-01T00:00:00'],
  ['departureTime', 1893456000],
  ['departureTime', undefined],
  ['arrivalTime', '9999-12-31T23:00:00-05:00'],
  ['arrivalTime', '2029-12-31T00:00:00Z'],
  ['arrivalAirport', 'Two\u2028lines'],
])('names the field when %s is %j', async (property, value) => {
  expect(await post({ [property]: value })).toMatchObject({ status: 400, json: { errors: [{ property }] } });
});

it('describes its instants in OpenAPI', async () => {
  const { json } = await call('GET', `${service.url}/v3/api-docs`);
  expect(json.components.schemas.Item.properties.departureTime).toEqual({ type: 'string', format: 'date-time' });
  expect(json.components.schemas.Fields.required).toHaveLength(5);
  expect(json.paths).not.toHaveProperty(['/direct-flight-connections/search']);
});

it('imports a batch whole or not at all', async () => {
  const send = (items: unknown, headers = {}) => call('POST', `${service.url}/actuator/import`, { items }, headers);
  const item = (id: string) => ({ id, ...SERVICE.make('Batch', 1) });
  const tooMany = Array.from({ length: 12 }, (_, n) => item(`n${n}`));
  for (const [items, status, message] of [
    ['all', 400, 'items must be an array'],
    [[item('a'), item('__proto__')], 400, 'items.1.id is not one that this collection can hold'],
    [[item('a'), { ...item('b'), airline: ' ' }], 400, 'items.1.airline must not be blank'],
    [[item('a'), ...tooMany], 507, expect.stringContaining('it takes 12 flights')],
  ]) {
    expect(await send(items)).toMatchObject({ status, json: { message } });
  }
  expect((await send([item('a')], { origin: 'http://elsewhere.test' })).status).toBe(403);
  expect((await send([item('a')])).json).toEqual({ added: 1 });
  expect((await call('GET', `${flights}/a`)).json.airline).toBe('Batch');
});

it('refuses a flight too many for the embedded store, until one is deleted', async () => {
  const replies = await Promise.all(Array.from({ length: 12 }, () => post({})));
  expect(replies.find(({ status }) => status === 507)?.json.message).toContain('tarmac.max-embedded-flights');
  expect((await call('GET', flights)).json.page.totalElements).toBe(12);
  await call('DELETE', replies.find(({ status }) => status === 201)!.headers['location']!);
  expect((await post({})).status).toBe(201);
});
