// Cases that a reverse proxy easily gets wrong. `/svc/**` and `/url/**` lead to the stub, with the prefix cut off.
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { connect, createServer, type Socket } from 'node:net';

type Answer = (socket: Socket, head: string, nth: number) => void;

const OK = 'HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok';
const CAFE = 'caf\xc3\xa9';
const HANDSHAKE = 'Connection: Upgrade\r\nUpgrade: websocket\r\n';

/** A host that is not bound by HTTP. `answer` runs for each request head, the `nth` on its connection. */
export async function startStub() {
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    let nth = 0;
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
    socket.setDefaultEncoding('latin1').on('data', (bytes) => {
      if (/^[A-Z]+ \S+ HTTP\/1/.test(bytes.toString('latin1', 0, 500)))
        stub.answer(socket, bytes.toString('latin1'), ++nth);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stub = {
    port: (server.address() as { port: number }).port,
    answer: (() => {}) as Answer,
    hangUp: () => Promise.all([...sockets].map((socket) => once(socket.destroy(), 'close'))),
    close: () => stub.hangUp().then(() => void server.close()),
  };
  return stub;
}

type Stub = Awaited<ReturnType<typeof startStub>>;

/** Sends the bytes, and gives the head of the reply. */
export async function headOf(port: number, target: string, headers = '', method = 'GET', body = ''): Promise<string> {
  const socket = connect(port, '127.0.0.1').setEncoding('latin1');
  socket.write(`${method} ${target} HTTP/1.1\r\nHost: edge.example\r\n${headers}\r\n${body}`, 'latin1');
  let text = '';
  for await (const piece of socket) if ((text += piece).includes('\r\n\r\n')) break;
  return text.split('\r\n\r\n')[0]!;
}

const statusIn = (head: string) => Number(head.slice(9, 12));
const valueIn = (head: string, name: string) => new RegExp(`^${name}: (.*)$`, 'im').exec(head)?.[1];

interface Case {
  readonly name: string;
  readonly expected: unknown;
  run(port: number, route: string, stub: Stub): Promise<unknown>;
}

const staleConnection = (method: string, body: string, expected: unknown): Case => ({
  name: `a kept-alive connection closes under a ${method} of ${body.length} bytes`,
  expected,
  async run(port, route, stub) {
    let received = 0;
    stub.answer = (socket, head, nth) => {
      if (nth > 1) return socket.destroy();
      received = head.length - head.indexOf('\r\n\r\n') - 4;
      const answerIfWhole = () =>
        received === Number(valueIn(head, 'content-length') ?? 0) &&
        socket.write(head.startsWith('HEAD') ? OK.slice(0, -2) : OK);
      if (!answerIfWhole()) socket.on('data', (more) => ((received += more.length), answerIfWhole()));
    };
    await headOf(port, `${route}/warm`);
    const status = statusIn(
      await headOf(port, `${route}/x`, body && `Content-Length: ${body.length}\r\n`, method, body),
    );
    return status === 200 ? [status, received] : status;
  },
});

const earlyAnswer = (name: string, hangUp: (socket: Socket) => void, keepAlive: boolean): Case => ({
  name: `a 413 comes before 5 MB are sent, and the host ${name}`,
  expected: [413],
  async run(port, route, stub) {
    stub.answer = (socket) =>
      socket.write('HTTP/1.1 413 Too Large\r\nContent-Length: 2\r\nConnection: close\r\n\r\nno', () => hangUp(socket));
    const [outcomes, agent] = [new Set(), new Agent({ keepAlive })];
    for (let sent = 0; sent < 30; sent++) {
      const call = request({ host: '127.0.0.1', port, path: `${route}/x`, method: 'POST', agent }).on(
        'error',
        () => {},
      );
      outcomes.add(
        await once(call.end(Buffer.alloc(5 * 2 ** 20)), 'response').then(
          ([reply]) => reply.resume().statusCode,
          ({ code }) => code,
        ),
      );
    }
    agent.destroy();
    return [...outcomes];
  },
});

const refusedUpgrade = (name: string, refuse: (socket: Socket) => void): Case => ({
  name: `an upgrade is refused ${name}`,
  expected: [401],
  async run(port, route, stub) {
    stub.answer = refuse;
    const statuses = new Set();
    for (let sent = 0; sent < 30; sent++) statuses.add(statusIn(await headOf(port, `${route}/x`, HANDSHAKE)));
    return [...statuses];
  },
});

const headerBytes = (kind: string, start: string, rest: string, sent = '', method = 'GET'): Case => ({
  name: `header bytes beyond ASCII on ${kind}`,
  expected: [CAFE, `a; filename="${CAFE}"`, `/${CAFE}/`],
  async run(port, route, stub) {
    const headers = `X-Name: ${CAFE}\r\nContent-Disposition: a; filename="${CAFE}"\r\nLocation: /${CAFE}/`;
    stub.answer = (socket) => socket.write(`HTTP/1.1 ${start}\r\n${headers}\r\n${rest}`);
    const head = await headOf(port, `${route}/x`, sent, method);
    return [
      valueIn(head, 'x-name'),
      valueIn(head, 'content-disposition'),
      valueIn(head, 'location')?.replace(`http://edge.example${route}`, ''),
    ];
  },
});

const path = (sent: string, expected = sent, origin = ''): Case => ({
  name: `the target ${origin}/ROUTE${sent}`,
  expected,
  async run(port, route, stub) {
    let received;
    stub.answer = (socket, head) => ((received = head.split(' ')[1]), socket.write(OK));
    await headOf(port, origin + route + sent);
    return received;
  },
});

export const AWKWARD_CASES: readonly Case[] = [
  ...['GET', 'HEAD', 'OPTIONS', 'DELETE'].map((method) => staleConnection(method, '', [200, 0])),
  ...[5, 200_000, 2_000_000].map((size) => staleConnection('PUT', 'x'.repeat(size), [200, size])),
  staleConnection('POST', 'once', 502),
  earlyAnswer('hangs up', (socket) => socket.destroy(), true),
  earlyAnswer('hangs up on a client that will close', (socket) => socket.destroy(), false),
  earlyAnswer('stops reading', (socket) => socket.pause(), true),
  refusedUpgrade('by a bare status', (socket) => socket.write('HTTP/1.1 401 No\r\n\r\n', () => socket.destroy())),
  refusedUpgrade('with a body', (socket) => socket.end('HTTP/1.1 401 No\r\nContent-Length: 2\r\n\r\nno')),
  refusedUpgrade('with a reset', (socket) => socket.write('HTTP/1.1 401 No\r\n\r\n', () => socket.resetAndDestroy())),
  headerBytes('a whole reply', '302 Found', 'Content-Length: 2\r\n\r\nok'),
  headerBytes('an empty reply', '204 No Content', '\r\n'),
  headerBytes('the reply to a HEAD', '200 OK', 'Content-Length: 2\r\n\r\n', '', 'HEAD'),
  headerBytes('a stream that has sent no byte', '200 OK', 'Transfer-Encoding: chunked\r\n\r\n'),
  headerBytes('a body that is late', '200 OK', 'Content-Length: 2\r\n\r\n'),
  headerBytes('a stream of events', '200 OK', 'Content-Type: text/event-stream\r\n\r\ndata: 1\n\n'),
  headerBytes('a switch of protocols', '101 Switching Protocols', `${HANDSHAKE}\r\n`, HANDSHAKE),
  path('/thumb/https://img.example/a.png'),
  path('/a//b//?c=//d'),
  path('/a%2Fb/%7e/caf%c3%a9?%20+%zz'),
  path('/x?y=1', '/x?y=1', 'http://edge.example:81'),
  path('/x', '/x', 'HTTP://edge.example'),
];

/** nginx relays it. The gateway refuses it, as Node's client does, since hosts disagree on where such a reply ends. */
export function replyWithBareLineFeeds(port: number, route: string, stub: Stub): Promise<number> {
  stub.answer = (socket) => socket.write(OK.replaceAll('\r', ''));
  return headOf(port, `${route}/x`).then(statusIn);
}
