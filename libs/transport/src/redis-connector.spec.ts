import { once } from 'node:events';
import { createServer } from 'node:tls';
import { expect, it, onTestFinished } from 'vitest';
import { systemClock } from '#libs/core';
import { redisConnector } from './redis-connector.js';

it.each([
  ['localhost', ['localhost']],
  ['127.0.0.1', []],
])('tells a TLS server the name %s, if it is one', async (host, expected) => {
  const names: string[] = [];
  const server = createServer({ SNICallback: (name, done) => (names.push(name), done(new Error('no certificate'))) });
  await once(server.listen(0, host), 'listening');
  onTestFinished(() => void server.close());
  const access = { database: 0, secure: true, connectTimeoutMs: 30_000, commandTimeoutMs: 30_000 };
  await expect(redisConnector(() => access, systemClock).open({ host, port: server.address().port })).rejects.toThrow();
  expect(names).toEqual(expected);
});
