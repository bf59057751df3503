// The peer: `node fastify-proxy.js <port> <origin>`, with the plugin's defaults and no logging.
import proxy from '@fastify/http-proxy';
import fastify from 'fastify';

const [port = '', upstream = ''] = process.argv.slice(2);
const app = fastify();
await app.register(proxy, { upstream, prefix: '/fares' });
await app.listen({ host: '127.0.0.1', port: Number(port) });
