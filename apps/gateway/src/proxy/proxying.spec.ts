import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request, type RequestListener } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { connect } from 'node:net';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { echo, eventually, serve, type TestServer } from '#libs/testing';
import { startGateway, type TestGateway } from '../../test/test-gateway.js';

let upstream: TestServer;
let gateway: TestGateway;
let answer: RequestListener;

const routes = (more = {}) => ({
  'zuul.routes.svc': '/svc/**',
  'svc.ribbon.listOfServers': `127.0.0.1:${upstream.port}`,
  'ribbon.ReadTimeout': 30_000,
  'zuul.routes.url.url': upstream.url,
  ...more,
});
const open = (path, options = {}) =>
  request({ host: '127.0.0.1', port: gateway.port, path, agent: false, ...options }).on('error', () => {});

beforeAll(async () => {
  upstream = await serve((...args) => answer(...args));
  gateway = await startGateway();
});
beforeEach(() => {
  answer = echo;
  upstream.server.removeAllListeners('upgrade');
  return gateway.configure(routes());
});
afterAll(() => Promise.all([gateway?.stop(), upstream?.close()]));

describe.each(['/svc', '/url'])('through %s', (route) => {
  it('forwards an encoded slash still encoded', async () => {
    expect((await gateway.send(`${route}/a%2Fb?q=%2B+`)).json.url).toBe('/a%2Fb?q=%2B+');
  });

  it.each([
    ['application/json', '{ "a" :1,\r\n"a":2 }'],
    ['application/x-www-form-urlencoded', 'b=1&a=%7e+&b'],
    ['application/json', '{ not json'],
  ])('delivers the bytes of a POST of %s', async (type, body) => {
    const { json } = await gateway.send(`${route}/x`, { method: 'POST', headers: { 'content-type': type }, body });
    expect(json).toMatchObject({ body, headers: { 'content-type': type, 'content-length': String(body.length) } });
  });

  it('takes a POST that offers h2c and expects 100, as Java and curl send them', async () => {
    const headers = {
      connection: 'Upgrade, HTTP2-Settings',
      upgrade: 'h2c',
      'http2-settings': 'AA',
      expect: '100-continue',
    };
    const { json } = await gateway.send(`${route}/x`, { method: 'POST', headers, body: 'hello' });
    expect(json.body).toBe('hello');
    expect(json.headers).not.toHaveProperty('upgrade');
  });

  it('drops hop-by-hop headers both ways', async () => {
    answer = (request, response) =>
      echo(request, response.setHeader('connection', 'x-inner').setHeader('x-inner', '1').setHeader('server', 'x'));
    const reply = await gateway.send(`${route}/x`, {
      headers: { connection: 'X-Hop', 'x-hop': '1', te: 'trailers', 'proxy-authorization': 'a' },
    });
    for (const name of ['x-hop', 'te', 'proxy-authorization']) expect(reply.json.headers).not.toHaveProperty(name);
    for (const name of ['x-inner', 'server']) expect(reply.headers).not.toHaveProperty(name);
  });

  it('drops cookies by default, and delivers each unchanged when allowed', async () => {
    const cookies = ['a=1; Expires=Wed, 21 Oct 2099 07:28:00 GMT', 'b=2; HttpOnly'];
    answer = (_request, response) => response.setHeader('set-cookie', cookies).end();
    expect((await gateway.send(route)).headers['set-cookie']).toBeUndefined();
    await gateway.configure(routes({ 'zuul.sensitive-headers': '' }));
    expect((await gateway.send(route)).headers['set-cookie']).toEqual(cookies);
  });

  it('passes on a gzip reply as it is, and its HEAD with no body', async () => {
    const zipped = gzipSync('hello');
    answer = (_request, response) =>
      response.writeHead(200, { 'content-encoding': 'gzip', 'content-length': zipped.length }).end(zipped);
    expect((await gateway.send(route)).bytes).toEqual(zipped);
    const head = await gateway.send(route, { method: 'HEAD' });
    expect(head).toMatchObject({
      status: 200,
      text: '',
      headers: { 'content-encoding': 'gzip', 'content-length': String(zipped.length) },
    });
  });

  it('passes on header bytes beyond ASCII', async () => {
    const disposition = Buffer.from('attachment; filename="Zürich.txt"').toString('latin1');
    answer = (request) =>
      request.socket.end(
        Buffer.from(
          `HTTP/1.1 200 OK\r\nconnection: close\r\ncontent-length: 1\r\ncontent-disposition: ${disposition}\r\n\r\nx`,
          'latin1',
        ),
      );
    expect((await gateway.send(route)).headers['content-disposition']).toBe(disposition);
  });

  it('streams an upload: the service has the start before the client has sent the end', async () => {
    const [first, second] = [randomBytes(100_000), randomBytes(20_000_000)];
    const call = open(route, { method: 'PUT' });
    answer = (request, response) => {
      request.once('readable', () => call.end(second));
      echo(request, response);
    };
    call.write(first);
    const [response] = await once(call, 'response');
    const { sha256 } = JSON.parse((await response.toArray()).join(''));
    expect(sha256).toBe(createHash('sha256').update(first).update(second).digest('hex'));
  });

  it('holds a download back while the client does not read, and then delivers all of it', async () => {
    const chunk = Buffer.alloc(2 ** 20);
    let sent = 0;
    answer = async (_request, response) => {
      for (; sent < 200; sent++) if (!response.write(chunk)) await once(response, 'drain');
      response.end();
    };
    const [response] = await once(open(route).end(), 'response');
    // Many whole round trips through the gateway give it every chance to read ahead.
    for (let trip = 0; trip < 100; trip++) await gateway.send('/actuator/info');
    expect(sent).toBeLessThan(50);
    let size = 0;
    for await (const received of response) size += received.length;
    expect(size).toBe(200 * 2 ** 20);
  });

  it('cancels the call when the client leaves, before the headers or after', async () => {
    for (const sendsHeaders of [false, true]) {
      const call = open(route).end();
      const closed = new Promise((resolve) => {
        answer = (_request, response) => {
          response.on('close', () => resolve(response.writableFinished));
          if (sendsHeaders) response.write('start');
          else call.destroy();
        };
      });
      call.on('response', () => call.destroy());
      expect(await closed).toBe(false);
    }
  });

  it('breaks off a reply that the service broke off, rather than ending it cleanly', async () => {
    answer = (_request, response) => response.write('half', () => response.destroy());
    await expect(gateway.send(route)).rejects.toThrow(/aborted|hang up/);
  });

  it('relays an early refusal of an upload', async () => {
    answer = (_request, response) => response.writeHead(413).end('too much');
    const call = open(route, { method: 'POST', headers: { connection: 'keep-alive' } });
    call.write(Buffer.alloc(1000));
    const [response] = await once(call, 'response');
    expect(response.statusCode).toBe(413);
    call.destroy();
  });

  it('forwards each server-sent event at once, and lets the stream outlast every timeout', async () => {
    const short = {
      'ribbon.ReadTimeout': 1000,
      'zuul.host.socket-timeout-millis': 1000,
      'hystrix.command.default.execution.isolation.thread.timeoutInMilliseconds': 1500,
    };
    await gateway.configure(routes(short));
    let stream;
    answer = (request, response) => {
      if (request.url !== '/silent')
        (stream = response.writeHead(200, { 'content-type': 'text/event-stream' })).flushHeaders();
    };
    const [response] = await once(open(route).end(), 'response');
    for (const event of ['data: 1\n\n', 'data: 2\n\n', 'data: 3\n\n']) {
      stream.write(event);
      expect(String((await once(response, 'data'))[0])).toBe(event);
      // A call that started later has timed out, so the stream has been silent for longer than that.
      if (event !== 'data: 3\n\n') expect((await gateway.send(`${route}/silent`)).status).toBe(504);
    }
    response.destroy();
  });

  it('carries a WebSocket both ways, and closes it on both sides', async () => {
    const server = new WebSocketServer({ server: upstream.server });
    const closed = new Promise((resolve) =>
      server.on('connection', (socket, request) => {
        socket.send(`hello ${request.url}`);
        socket.on('message', (data) => socket.send(data)).on('close', resolve);
      }),
    );
    const client = new WebSocket(`ws://127.0.0.1:${gateway.port}${route}/chat?room=1`, 'talk');
    expect(String((await once(client, 'message'))[0])).toBe('hello /chat?room=1');
    expect(client.protocol).toBe('talk');
    const large = randomBytes(3_000_000);
    client.send(large);
    expect(large.equals((await once(client, 'message'))[0])).toBe(true);
    client.terminate();
    await closed;
    server.close();
    await eventually(async () =>
      expect((await gateway.send('/actuator/httptrace')).json.traces[0].response.status).toBe(101),
    );
  });

  it.each([
    ['refused', 403, (socket) => socket.end('HTTP/1.1 403 Forbidden\r\ncontent-length: 0\r\n\r\n')],
    ['reset', 502, (socket) => socket.resetAndDestroy()],
  ])('gives an error status for a %s WebSocket handshake, and keeps running', async (_how, status, refuse) => {
    upstream.server.on('upgrade', (_request, socket) => refuse(socket));
    const [, response] = await once(new WebSocket(`ws://127.0.0.1:${gateway.port}${route}`), 'unexpected-response');
    expect(response.statusCode).toBe(status);
    response.destroy();
    expect((await gateway.send(route)).status).toBe(200);
  });

  it.each([
    ['UPSTREAM/next?a=1#b', 'http://edge.example/ROUTE/next?a=1#b'],
    ['/login', 'http://edge.example/ROUTE/login'],
    ['/ROUTE/login', 'http://edge.example/ROUTE/ROUTE/login'],
    ['UPSTREAM', 'http://edge.example/ROUTE/'],
    ['/a//b/{c}?d="e"', 'http://edge.example/ROUTE/a//b/{c}?d="e"'],
    ['//elsewhere.example/x', '//elsewhere.example/x'],
    ['?page=2', '?page=2'],
    ['next', 'next'],
    ['https://elsewhere.example/x', 'https://elsewhere.example/x'],
  ])('turns the Location %s into %s', async (location, expected) => {
    const fill = (text) => text.replace('UPSTREAM', upstream.url).replaceAll('/ROUTE', route);
    answer = (_request, response) => response.writeHead(302, { location: fill(location) }).end();
    expect((await gateway.send(route, { headers: { host: 'edge.example' } })).headers.location).toBe(fill(expected));
  });

  it("joins the caller's trace, and names it in the reply", async () => {
    const traceId = '463ac35c9f6413ad48485a3953bb6124';
    const { json, headers } = await gateway.send(route, { headers: { b3: `${traceId}-a2fb4a1d1a96d312-1` } });
    expect(headers['x-trace-id']).toBe(traceId);
    expect(json.headers.traceparent).toBe(`00-${traceId}-${json.headers['x-b3-spanid']}-01`);
    expect(json.headers.b3).toBeUndefined();
  });
});

it("takes a url's base path out of a Location, unless the filter is disabled", async () => {
  answer = (_request, response) => response.writeHead(201, { location: `${upstream.url}/base/7` }).end();
  const settings = routes({ 'zuul.prefix': '/api', 'zuul.routes.url.url': `${upstream.url}/base` });
  const headers = { 'x-forwarded-host': 'www.example', 'x-forwarded-proto': 'https' };
  await gateway.configure(settings);
  expect((await gateway.send('/api/url', { headers })).headers.location).toBe('https://www.example/api/url/7');
  await gateway.configure({ ...settings, 'zuul.LocationRewriteFilter.post.disable': true });
  expect((await gateway.send('/api/url', { headers })).headers.location).toBe(`${upstream.url}/base/7`);
});

it('compares whole addresses before it leaves the peer out of X-Forwarded-For', async () => {
  const forwardedFor = async (value) =>
    (await gateway.send('/url', { headers: { 'x-forwarded-for': value } })).json.headers['x-forwarded-for'];
  expect(await forwardedFor('127.0.0.10')).toBe('127.0.0.10, 127.0.0.1');
  expect(await forwardedFor('127.0.0.1')).toBe('127.0.0.1');
});

it("forwards to the gateway's own handlers", async () => {
  await gateway.configure({ 'zuul.routes.status.url': 'forward:/actuator' });
  expect((await gateway.send('/status/health')).json.status).toBe('UP');
});

it('calls HTTPS hosts, and only those it can trust', async () => {
  const fixture = (name) => fileURLToPath(new URL(`../../test/fixtures/localhost-${name}.pem`, import.meta.url));
  const server = createHttpsServer(
    { key: readFileSync(fixture('key')), cert: readFileSync(fixture('cert')) },
    echo,
  ).listen(0, '127.0.0.1');
  await once(server, 'listening');
  let count = 0;
  const statuses = async (host, more) => {
    const origin = `https://${host}:${server.address().port}`;
    const service = `secure${count++}`;
    await gateway.configure({
      'zuul.routes.url.url': origin,
      [`zuul.routes.${service}`]: '/svc/**',
      [`${service}.ribbon.listOfServers`]: origin,
      'ribbon.ConnectTimeout': 10_000,
      ...more,
    });
    return [(await gateway.send('/url')).status, (await gateway.send('/svc')).status];
  };
  const trusted = { 'zuul.ssl-trusted-certificates': fixture('cert') };
  try {
    expect(await statuses('localhost', {})).toEqual([502, 502]);
    expect(await statuses('localhost', trusted)).toEqual([200, 200]);
    expect(await statuses('127.0.0.1', trusted)).toEqual([502, 502]);
    expect(await statuses('127.0.0.1', { ...trusted, 'zuul.sslHostnameValidationEnabled': false })).toEqual([200, 200]);
  } finally {
    server.close().closeAllConnections();
  }
});

it('answers pipelined requests in order, and starts none for a client that has left', async () => {
  const pipelined = (...paths) => {
    const socket = connect(gateway.port, '127.0.0.1');
    socket.write(
      paths
        .map((path) => `GET /svc${path} HTTP/1.1\r\nHost: a\r\n${path === '/last' ? 'Connection: close\r\n' : ''}\r\n`)
        .join(''),
    );
    return socket;
  };
  expect((await pipelined('/first', '/last').toArray()).join('')).toMatch(/"url":"\/first"[^]*"url":"\/last"/);

  const seen = [];
  const client = pipelined('/1', '/2', '/3');
  await new Promise((resolve) => {
    answer = (request, response) => {
      seen.push(request.url);
      response.on('close', resolve);
      client.destroy();
    };
  });
  expect(seen).toEqual(['/1']);
});
