import type { TempFolder } from '#libs/testing';
import { type Server, startFastifyProxy, startGateway, startNginxProxy } from './contenders.js';
import { startJvmProxy } from './jvm-proxies.js';
import { cloudServiceRoute, plainCloudRoute, zuulServiceRoute } from './spring-routes.js';

interface Contender {
  readonly title: string;
  readonly isJvm?: true;
  start(folder: TempFolder, origin: string): Promise<Server>;
}

const LINE_UP = {
  nginx: { title: 'nginx', start: startNginxProxy },
  fastify: { title: '@fastify/http-proxy', start: (_folder, origin) => startFastifyProxy(origin) },
  'spring-plain': {
    title: 'Spring Cloud Gateway, only proxying',
    isJvm: true,
    start: (folder, origin) => startJvmProxy(folder, 'cloud-gateway', plainCloudRoute(origin)),
  },
  spring: {
    title: 'Spring Cloud Gateway, the same work',
    isJvm: true,
    start: (folder, origin) => startJvmProxy(folder, 'cloud-gateway', cloudServiceRoute(origin)),
  },
  zuul: {
    title: 'Zuul',
    isJvm: true,
    start: (folder, origin) => startJvmProxy(folder, 'zuul', zuulServiceRoute(origin)),
  },
  tarmac: { title: 'Tarmac, traces unsampled', start: (folder, origin) => startGateway(folder, origin, false) },
  sampled: { title: 'Tarmac, every trace sampled', start: (folder, origin) => startGateway(folder, origin, true) },
  routes: { title: 'Tarmac, 1,000 routes', start: (folder, origin) => startGateway(folder, origin, false, 1000) },
  cloud: {
    title: "Tarmac, on Spring Cloud Gateway's route",
    start: (folder, origin) => startGateway(folder, origin, false, cloudServiceRoute(origin)),
  },
} satisfies Record<string, Contender>;

export type ProxyName = keyof typeof LINE_UP;
export const CONTENDERS: Readonly<Record<ProxyName, Contender>> = LINE_UP;

/** Those in a list such as `tarmac,nginx`, or all of them. */
export function chooseProxies(list: string | undefined): ProxyName[] {
  const known = Object.keys(CONTENDERS) as ProxyName[];
  const asked = list?.match(/[^\s,]+/g) ?? known;
  const unknown = asked.find((name) => !Object.hasOwn(CONTENDERS, name));
  if (unknown !== undefined) throw new Error(`PROXIES names "${unknown}". There are: ${known.join(', ')}.`);
  return known.filter((name) => asked.includes(name));
}
