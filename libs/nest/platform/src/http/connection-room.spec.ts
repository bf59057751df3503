import { createServer } from 'node:http';
import { expect, it } from 'vitest';
import { ManualClock } from '#libs/core';
import { ConnectionRoom } from './connection-room.js';

it.each([
  { fileLimit: Infinity, served: 30_000, taken: 30_256 },
  { fileLimit: 1_048_576, served: 30_000, taken: 30_256 },
  { fileLimit: 4096, served: 3584, taken: 3840 },
  { fileLimit: 256, served: 128, taken: 192 },
])('with $fileLimit open files, serves $served connections and takes $taken', ({ fileLimit, served, taken }) => {
  const server = createServer().removeAllListeners('connection');
  const room = new ConnectionRoom(server, fileLimit, new ManualClock(), () => {});
  const connect = () => server.emit('connection', { on: () => {} });

  for (let open = 0; open < served; open++) connect();
  expect(room.isExceeded).toBe(false);
  connect();
  expect(room.isExceeded).toBe(true);
  expect(server.maxConnections).toBe(taken);
});
