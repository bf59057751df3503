// An idle link as a sidecar has it: `node relay.js <port> <the target's port>`.
import { declareLink, followSockets, Relay } from '#libs/chaos';
import { silentLogger } from '#libs/core';

const target = { host: '127.0.0.1', port: Number(process.argv[3]) };
followSockets();
declareLink('redis', () => [target]);
await Relay.open(target, Number(process.argv[2]), silentLogger);
console.log('listening');
// A relay does not keep its process alive.
setInterval(() => {}, 60_000);
