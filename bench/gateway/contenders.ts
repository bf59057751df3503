import { fileURLToPath } from 'node:url';
import { httpRequest } from '#libs/core';
import {
  bundleOf,
  eventually,
  freePort,
  STANDALONE,
  startProcess,
  type TempFolder,
  type TestProcess,
} from '#libs/testing';
import { asArguments, type Settings } from '../measure/java.js';

/** The proxy under test has one core to itself. The origin and the load share the other. */
export const PROXY_CORE = '0';
export const LOAD_CORE = '1';
export const BOTH_CORES = '0,1';
export const PATH = '/fares/today';

export interface Server extends TestProcess {
  readonly url: string;
}

const REPLY = JSON.stringify({ text: 'x'.repeat(1024 - '{"text":""}'.length) });

export async function startOn(core: string, command: (port: number) => string[]): Promise<Server> {
  const port = await freePort();
  const started = startProcess('taskset', ['-c', core, ...command(port)]);
  const url = `http://127.0.0.1:${port}`;
  try {
    await eventually(() => httpRequest(url + PATH, { timeoutMs: 30_000 }), 180_000);
  } catch (cause) {
    await started.stop();
    throw new Error(`${command(port)[0]} did not start: ${started.output()}`, { cause });
  }
  return { ...started, url };
}

function startNginx(folder: TempFolder, core: string, upstreams: string, locations: string): Promise<Server> {
  return startOn(core, (port) => {
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`);
    const settings = `daemon off; master_process off; pid ${port}.pid; events { worker_connections 4096; }
      http { access_log off; keepalive_requests 100000000; client_max_body_size 0; ${temporary.join(' ')} ${upstreams}
        server { listen 127.0.0.1:${port}; ${locations} } }`;
    return ['nginx', '-p', folder.path, '-e', 'stderr', '-c', folder.write(`${port}.conf`, settings)];
  });
}

/** Answers with 1 KB of JSON, and stands in for Zipkin too. */
export function startOrigin(folder: TempFolder): Promise<Server> {
  const locations = `location /api/v2/spans { return 202; } location / { default_type application/json; return 200 '${REPLY}'; }`;
  return startNginx(folder, LOAD_CORE, '', locations);
}

export function startNginxProxy(folder: TempFolder, origin: string): Promise<Server> {
  const upstream = `upstream fares { server ${new URL(origin).host}; keepalive 128; keepalive_requests 100000000; }`;
  const location =
    'location /fares/ { proxy_pass http://fares/; proxy_http_version 1.1; proxy_set_header Connection ""; }';
  return startNginx(folder, PROXY_CORE, upstream, location);
}

export function startFastifyProxy(origin: string): Promise<Server> {
  const script = fileURLToPath(new URL('fastify-proxy.js', import.meta.url));
  return startOn(PROXY_CORE, (port) => [process.execPath, script, String(port), origin]);
}

/** A service route, with breaker, balancer and metrics on. It is the last of `routes`, unless those are written out. */
export function startGateway(
  folder: TempFolder,
  origin: string,
  sampled: boolean,
  routes: number | Settings = 1,
  bundle: string = bundleOf('gateway'),
): Promise<Server> {
  const names = (count: number): string[] => [
    ...Array.from({ length: count - 1 }, (_, at) => `service-${at}`),
    'fares',
  ];
  const lines =
    typeof routes === 'number'
      ? names(routes).map((name) => `zuul.routes.${name}=/${name}/**`)
      : Object.entries(routes).map((entry) => entry.join('='));
  return startOn(PROXY_CORE, (port) => {
    const settings = {
      ...STANDALONE,
      'server.port': port,
      'spring.config.location': folder.write(`${port}.properties`, lines.join('\n')),
      'fares.ribbon.listOfServers': new URL(origin).host,
      'ribbon.MaxConnectionsPerHost': 128,
      'spring.zipkin.enabled': true,
      'spring.zipkin.base-url': origin,
      'spring.sleuth.sampler.probability': sampled ? 1 : 0,
    };
    return [process.execPath, bundle, ...asArguments(settings)];
  });
}
