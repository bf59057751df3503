// No request ends a process. CI runs this on the newest Node too, which hands upgrades over differently.
import { connect } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { serve, startApp } from '#libs/testing';

const TARGETS = [
  '/',
  '/stub/x',
  '/eureka/apps/A',
  '/tarmac/bus',
  '/actuator/refresh',
  '*',
  'http://a',
  'http://[',
  'a:1',
  '//',
  '/%',
  '/\xff',
];
const ENDINGS = [
  ...['websocket', 'tarmac-bus', 'h2c'].flatMap((protocol) =>
    [
      '\r\n',
      'Content-Length: 10\r\n\r\n',
      'Transfer-Encoding: chunked\r\n\r\n5\r\nab',
      '\r\nGET / HTTP/1.1\r\n\r\n',
    ].map((rest) => `Connection: Upgrade\r\nUpgrade: ${protocol}\r\n${rest}`),
  ),
  'Expect: 100-continue\r\nContent-Length: 1\r\n\r\n',
  'Expect: something\r\n\r\n',
  'Transfer-Encoding: chunked\r\n\r\nzz\r\n',
  'X-Forwarded-Host: [\r\nX-Forwarded-Prefix: %\r\nAuthorization: Basic %\r\nAccept-Encoding: gzip;q=\r\n\r\n',
];

function sendAndLeave(port: number, text: string) {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1')
      .on('error', () => {})
      .on('close', resolve);
    socket.once('data', () => socket.resetAndDestroy()).setTimeout(100, () => socket.destroy());
    socket.write(text, 'latin1');
  });
}

it.each(['gateway', 'registry', 'config-server', 'frontend'])('%s outlives odd requests', async (name) => {
  const stub = await serve((_, response) => response.end());
  const app = await startApp(name, {
    'zuul.routes.stub.url': stub.url,
    'spring.cloud.bus.enabled': name === 'config-server',
  });
  onTestFinished(() => app.stop().then(stub.close));
  for (const method of ['GET', 'POST', 'CONNECT']) {
    for (const target of TARGETS) {
      await Promise.all(
        ENDINGS.map((ending) => sendAndLeave(app.port, `${method} ${target} HTTP/1.1\r\nHost: localhost\r\n${ending}`)),
      );
    }
  }
  expect((await fetch(`${app.url}/actuator/health/liveness`)).status).toBe(200);
  expect(app.output()).not.toMatch(/could not be served|A background task failed|TypeError/);
});
