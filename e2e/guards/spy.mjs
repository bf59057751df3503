// Loaded into every Node process of a sandbox. It notes what no test can see from outside, and changes nothing.
import { subscribe } from 'node:diagnostics_channel';
import { appendFileSync } from 'node:fs';
import { Server } from 'node:net';
import process from 'node:process';

const app = /([\w-]+)\.cjs$/.exec(process.argv[1] ?? '')?.[1] ?? 'cli';
const note = (fields) => appendFileSync(process.env.SPY_FILE, `${JSON.stringify({ app, ...fields })}\n`);

note({ launcherToken: process.env.TARMAC_LAUNCHER_TOKEN });

const { listen } = Server.prototype;
Server.prototype.listen = function (...args) {
  this.once('listening', () => note({ listensOn: this.address()?.address }));
  return Reflect.apply(listen, this, args);
};

subscribe('fastify.initialization', ({ fastify }) => {
  fastify.addHook('onRoute', ({ method, url }) => {
    for (const each of [method].flat()) note({ route: { method: each, url } });
  });
});

// The tests aim all their prototype tricks at this one name.
Object.defineProperty(Object.prototype, 'polluted', {
  set(value) {
    if (this === Object.prototype || typeof this === 'function') note({ isPolluted: true });
    else Object.defineProperty(this, 'polluted', { value, enumerable: true, writable: true, configurable: true });
  },
});
