import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type AppProcess, startApp, tempFolder } from '#libs/testing';
import { call } from '../../../libs/nest/hal/test/index.js';

const temp = tempFolder();
let service: AppProcess;
let fares: string;

beforeAll(async () => {
  service = await startApp('cost-service', { 'tarmac.data-dir': temp.path, 'tarmac.database-timeout': '30s' });
  fares = `${service.url}/direct-flight-costs`;
});
afterAll(async () => {
  await service.stop();
  temp.remove();
});

const ACCEPT = { accept: '*/*' };
const JSON_PATCH = { ...ACCEPT, 'content-type': 'application/json-patch+json' };
const BY_ROUTE = 'findByAirlineAndDepartureAirportAndArrivalAirport';

let made = 0;
const newFare = () => ({ airline: `Acme ${++made}`, departureAirport: 'Oslo', arrivalAirport: 'Rome', cost: 99 });
const create = async (fare = newFare()) => (await call('POST', fares, fare)).headers['location']!;
const get = async (url: string, headers = {}) => (await call('GET', url, undefined, headers)).json;
const costsOf = (list: any) => list._embedded.directFlightCosts.map(({ cost }: any) => cost);

describe('reading', () => {
  it('links the root to the collection and the profiles', async () => {
    expect(await get(service.url)).toEqual({
      _links: {
        directFlightCosts: { href: `${fares}{?page,size,sort}`, templated: true },
        profile: { href: `${service.url}/profile` },
      },
    });
    const profile = (await get(`${service.url}/profile`))._links.directFlightCosts.href;
    expect((await get(profile)).alps.descriptor).toContainEqual(expect.objectContaining({ name: BY_ROUTE }));
    expect(await get(profile, { accept: 'application/schema+json' })).toMatchObject({
      properties: { cost: { type: 'integer', minimum: 0 }, instantOfCreation: { readOnly: true } },
      required: ['airline', 'departureAirport', 'arrivalAirport', 'cost'],
    });
  });

  it('lists the samples as HAL, with ids in links only', async () => {
    const { headers, json } = await call('GET', fares, undefined, { accept: 'application/json' });
    expect(headers['content-type']).toBe('application/hal+json');
    expect(costsOf(json)).toEqual([300, 277, 420]);
    expect(json._embedded.directFlightCosts[0]).toEqual({
      instantOfCreation: expect.stringMatching(/^\d{4}-.*Z$/),
      airline: 'Lufthansa',
      departureAirport: 'Berlin',
      arrivalAirport: 'Moskau',
      cost: 300,
      _links: { self: { href: `${fares}/1` }, directFlightCost: { href: `${fares}/1` } },
    });
    expect(json._links).toEqual({
      self: { href: `${fares}?page=0&size=20` },
      profile: { href: `${service.url}/profile/direct-flight-costs` },
      search: { href: `${fares}/search` },
    });
    expect(json.page).toEqual({ size: 20, totalElements: 3, totalPages: 1, number: 0 });
  });

  it('carries size and sort through its paging links', async () => {
    const middle = await get(`${fares}?page=1&size=1&sort=cost,desc&sort=nonsense`);
    expect(middle._links.self.href).toBe(`${fares}?page=1&size=1&sort=cost,desc`);
    const linked = await Promise.all(
      ['first', 'prev', 'self', 'next', 'last'].map((rel) => get(middle._links[rel].href)),
    );
    expect(linked.flatMap(costsOf)).toEqual([420, 420, 300, 277, 277]);
    expect(costsOf(await get(`${fares}/?page=9`))).toEqual([]);
  });

  it('writes links for the address that a proxy was asked at', async () => {
    const headers = {
      'x-forwarded-host': 'edge.test:8769',
      'x-forwarded-proto': 'https',
      'x-forwarded-prefix': '/api/costs',
    };
    const links = JSON.stringify(await get(`${fares}?size=1`, headers)).match(/http[^"]+/g)!;
    expect(links.filter((link) => !link.startsWith('https://edge.test:8769/api/costs/'))).toEqual([]);
    expect(links).toContain('https://edge.test:8769/api/costs/direct-flight-costs/1');
  });

  it('searches by airline, unpaged', async () => {
    const { _links } = await get(`${fares}/search`);
    expect(Object.keys(_links)).toEqual(['findByAirline', BY_ROUTE, 'self']);
    expect(_links.findByAirline).toEqual({ href: `${fares}/search/findByAirline{?airline}`, templated: true });
    const url = `${fares}/search/findByAirline?airline=Lufthansa`;
    expect(await get(url)).toEqual({ _embedded: expect.anything(), _links: { self: { href: url } } });
    expect(costsOf(await get(url))).toEqual([300, 420]);
    for (const query of ['?airline=lufthansa', '?airline=%00', '?airline=%', '']) {
      expect(costsOf(await get(`${fares}/search/findByAirline${query}`))).toEqual([]);
    }
  });

  it('searches by route, alone or in a batch', async () => {
    const prag = { airline: 'Air Berlin', departureAirport: 'Berlin', arrivalAirport: 'Prag' };
    expect((await get(`${fares}/search/${BY_ROUTE}?${new URLSearchParams(prag)}`)).cost).toBe(277);
    const routes = [
      { ...prag, airline: 'Lufthansa', arrivalAirport: 'Moskau' },
      { ...prag, airline: '\0' },
      prag,
      prag,
    ];
    const batch = (body: unknown) => call('POST', `${fares}/search/findByRoutes`, body);
    expect(costsOf((await batch({ routes })).json)).toEqual([300, 277]);
    expect(costsOf((await batch({ routes: [] })).json)).toEqual([]);
    expect((await batch({ routes: Array(101).fill(prag) })).json.message).toBe('routes must have at most 100 entries');
    expect((await batch({ routes: [{ ...prag, airline: undefined }] })).json.message).toBe(
      'routes.0.airline is required',
    );
  });

  it.each([
    ...['GET', 'HEAD', 'PATCH', 'DELETE'].map((method) => [method, '9999']),
    ['GET', 'abc'],
    ['GET', '9223372036854775808'],
    ['GET', 'search/nonsense'],
    ['GET', `search/${BY_ROUTE}?airline=Lufthansa&departureAirport=Munich&arrivalAirport=New+York`],
    ['GET', `search/${BY_ROUTE}?airline=Lufthansa&departureAirport=Berlin`],
  ])('answers %s %s with an empty 404', async (method, path) => {
    expect(await call(method, `${fares}/${path}`, method === 'PATCH' ? {} : undefined)).toMatchObject({
      status: 404,
      text: '',
    });
  });

  it('answers HEAD and OPTIONS, and names the methods when one is wrong', async () => {
    expect(await call('HEAD', `${fares}/1`)).toMatchObject({
      status: 204,
      headers: { link: `<${fares}/1>;rel="self",<${fares}/1>;rel="directFlightCost"` },
    });
    const root = await call('HEAD', service.url);
    expect([root.status, root.headers['content-length']]).toEqual([204, undefined]);
    expect((await call('HEAD', fares)).headers['link']).toContain('rel="search"');
    expect(await call('OPTIONS', `${fares}/1`)).toMatchObject({
      status: 200,
      headers: { allow: 'HEAD,GET,PUT,PATCH,DELETE,OPTIONS', 'accept-patch': expect.stringContaining('json-patch') },
    });
    expect(await call('DELETE', fares)).toMatchObject({ status: 405, headers: { allow: 'HEAD,GET,POST,OPTIONS' } });
  });

  it('describes in OpenAPI only what it serves, with examples that it accepts', async () => {
    const document = await get(`${service.url}/v3/api-docs`);
    for (const [path, operations] of Object.entries<object>(document.paths)) {
      const { headers } = await call('OPTIONS', service.url + path.replace('{id}', '1'));
      const allowed = headers['allow']!.toLowerCase()
        .split(',')
        .filter((method) => !['head', 'options'].includes(method));
      expect(Object.keys(operations).filter((key) => key !== 'parameters')).toEqual(allowed);
    }
    expect(Object.keys(document.paths)).toHaveLength(9);
    const { schemas } = document.components;
    for (const [, name] of JSON.stringify(document).matchAll(/#\/components\/schemas\/(\w+)/g))
      expect(schemas).toHaveProperty(name!);
    const example = Object.entries<any>(schemas.Fields.properties).map(([name, { examples }]) => [name, examples[0]]);
    expect((await call('POST', fares, Object.fromEntries(example))).status).toBe(201);
  });
});

describe('writing', () => {
  it('returns the item only to a caller that sends Accept', async () => {
    expect(await call('POST', fares, newFare())).toMatchObject({ status: 201, text: '' });
    const fare = newFare();
    const { status, headers, json } = await call('POST', fares, fare, ACCEPT);
    const location = headers['location']!;
    expect([status, json]).toEqual([201, await get(location)]);
    expect(await call('PUT', location, fare)).toMatchObject({ status: 204, headers: { location } });
    expect(await call('PUT', location, { ...fare, cost: 1 }, ACCEPT)).toMatchObject({
      status: 200,
      json: { ...json, cost: 1 },
    });
    expect((await call('PATCH', location, {})).status).toBe(204);
    expect(await call('DELETE', location, '', ACCEPT)).toMatchObject({ status: 204, text: '' });
    expect((await call('GET', location)).status).toBe(404);
  });

  it('ignores unknown fields, an id, a time of creation and a byte order mark', async () => {
    const body = { ...newFare(), id: 1, instantOfCreation: '2001-01-01T00:00:00Z', colour: 'red' };
    const { json } = await call('POST', fares, `\uFEFF${JSON.stringify(body)}\r\n`, ACCEPT);
    expect(json).not.toHaveProperty('colour');
    expect(json.instantOfCreation).not.toContain('2001');
    expect(json._links.self.href).not.toBe(`${fares}/1`);
  });

  it('creates at the id of a PUT, once however many race', async () => {
    const fare = newFare();
    const replies = await Promise.all([1, 2, 3, 4].map(() => call('PUT', `${fares}/5000`, fare)));
    expect(replies.map(({ status }) => status).sort()).toEqual([201, 204, 204, 204]);
    expect(await get(`${fares}/5000`)).toMatchObject(fare);
    expect(await call('PUT', `${fares}/abc`, fare)).toMatchObject({
      status: 400,
      text: expect.stringContaining('abc'),
    });
  });

  it('merges a patch, and loses none of several at once', async () => {
    const location = await create();
    const changes = [{ cost: 5 }, { airline: 'Merged' }, { departureAirport: 'Riga' }, { arrivalAirport: 'Bern' }];
    const type = { 'content-type': 'application/merge-patch+json' };
    for (const { headers } of await Promise.all(changes.map((change) => call('PATCH', location, change, type)))) {
      expect(headers).not.toHaveProperty('location');
    }
    expect(await get(location)).toMatchObject(Object.assign({}, ...changes));
    expect((await call('PATCH', location, { cost: null })).json.message).toBe('cost is required');
  });

  it('applies a JSON Patch whole or not at all', async () => {
    const location = await create();
    const patch = (...operations: object[]) => call('PATCH', location, operations, JSON_PATCH);
    const raise = [
      { op: 'test', path: '/cost', value: 99 },
      { op: 'replace', path: '/cost', value: 100 },
    ];
    const statuses = (await Promise.all([patch(...raise), patch(...raise), patch(...raise)])).map(
      ({ status }) => status,
    );
    expect(statuses.sort()).toEqual([200, 409, 409]);
    expect((await patch({ op: 'copy', from: '/departureAirport', path: '/arrivalAirport' })).json.arrivalAirport).toBe(
      'Oslo',
    );
    for (const [operation, message] of [
      [{ op: 'remove', path: '/airline' }, 'airline is required'],
      [{ op: 'replace', path: '/price', value: 1 }, 'cannot replace /price'],
      [{ op: 'add', path: '/__proto__/x', value: 1 }, 'patch.1.path must name one field'],
      [{ op: 'double', path: '/cost' }, 'patch.1.op must be add'],
    ] as const) {
      const reply = await patch({ op: 'replace', path: '/cost', value: 7 }, operation);
      expect([reply.status, reply.json.message]).toEqual([400, expect.stringContaining(message)]);
    }
    expect((await get(location)).cost).toBe(100);
  });

  it('answers 409 to a second fare for a route, by any method', async () => {
    const taken = newFare();
    await create(taken);
    const other = await create();
    for (const [method, url] of [
      ['POST', fares],
      ['PUT', other],
      ['PUT', `${fares}/6000`],
      ['PATCH', other],
    ] as const) {
      const { status, json } = await call(method, url, taken);
      expect([status, json.message]).toEqual([409, expect.stringContaining(`airline "${taken.airline}"`)]);
    }
  });

  it.each(['PUT', 'PATCH', 'DELETE'])('answers 412 to %s with If-Match', async (method) => {
    expect(
      (await call(method, `${fares}/1`, method === 'DELETE' ? undefined : newFare(), { 'if-match': '"0"' })).status,
    ).toBe(412);
    expect((await get(`${fares}/1`)).airline).toBe('Lufthansa');
  });

  it.each([
    ['PUT', 'abc', { 'if-match': '*', 'content-type': 'text/plain' }, 400],
    ['PUT', '9999', { 'if-match': '*' }, 412],
    ['PATCH', '9999', { 'if-match': '*' }, 404],
    ['PATCH', '9999', {}, 404],
    ['PATCH', '1', { 'if-match': '*' }, 412],
    ['DELETE', '9999', { 'if-match': '*' }, 404],
    ['PUT', 'search', {}, 405],
  ])('judges the address, then If-Match, then the body: %s %s %j gives %i', async (method, path, headers, status) => {
    const body = method === 'DELETE' ? undefined : 'not JSON';
    expect((await call(method, `${fares}/${path}`, body, headers)).status).toBe(status);
  });

  it.each([
    ...['cheap', '99', 1.5, -1, 2 ** 31, 1e300, null, undefined, [], true].map((value) => ['cost', value] as const),
    ...['', '  ', 7, 'x'.repeat(101), 'a\0b', 'a\nb', '\uD83D', { $ne: '' }].map(
      (value) => ['airline', value] as const,
    ),
  ])('names the field when %s is %j', async (property, value) => {
    const { status, json } = await call('POST', fares, { ...newFare(), [property]: value });
    expect(status).toBe(400);
    expect(json.message).toMatch(new RegExp(`^${property} (must|is required)`));
    expect(json.errors).toMatchObject([{ entity: 'directFlightCost', property }]);
  });

  it.each([
    [400, 'has no body', undefined, {}],
    [400, 'not valid JSON', '{"airline":', {}],
    [400, 'not valid JSON in UTF-8', Buffer.from('{"airline":"Zürich"}', 'latin1'), {}],
    [400, 'must be a JSON object', '[]', {}],
    [400, 'must be a JSON object', 'null', {}],
    [415, 'must be one of application/json', 'cost=1', { 'content-type': 'application/x-www-form-urlencoded' }],
    [413, 'at most 262144 bytes', ' '.repeat(262_145), {}],
  ])('answers %i: %s', async (status, message, body, headers) => {
    expect(await call('POST', fares, body, headers)).toMatchObject({
      status,
      json: { message: expect.stringContaining(message) },
    });
  });
});
