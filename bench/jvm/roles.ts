import { pathToFileURL } from 'node:url';
import { httpRequest } from '#libs/core';
import { EurekaApi, type TempFolder } from '#libs/testing';
import { cloudServiceRoute } from '../gateway/spring-routes.js';
import type { Settings } from '../measure/java.js';

/** One job, and the two programs that do it. */
export interface Role {
  readonly title: string;
  readonly app: string;
  readonly program: string;
  tarmac(url: string): Settings;
  spring(url: string): Settings;
  /** Rejects until the server has done a real piece of its job. */
  ask(url: string): Promise<unknown>;
}

export const ANSWER = 'a fare of 420';

async function expectAnswer(url: string): Promise<void> {
  const { status, body } = await httpRequest(url, { headers: { accept: 'application/json' }, timeoutMs: 30_000 });
  if (status !== 200 || !body.includes(ANSWER)) throw new Error(`${url} answered ${status}: ${body.toString()}`);
}

/** `origin` is a server that gives the ANSWER. */
export function rolesWith(folder: TempFolder, origin: string): Role[] {
  folder.write('config/fares.yml', `answer: ${ANSWER}`);
  const files = {
    'spring.profiles.active': 'native',
    'spring.cloud.config.server.native.search-locations': pathToFileURL(`${folder.path}/config/`).href,
  };
  const route = {
    'spring.config.location': folder.write('gateway.properties', 'zuul.routes.fares=/fares/**'),
    'fares.ribbon.listOfServers': new URL(origin).host,
  };
  return [
    {
      title: 'Config server',
      app: 'config-server',
      program: 'config-server',
      tarmac: () => files,
      spring: () => files,
      ask: (url) => expectAnswer(`${url}/fares/default`),
    },
    {
      title: 'Registry',
      app: 'registry',
      program: 'eureka-server',
      tarmac: () => ({}),
      spring: (url) => ({
        'eureka.client.service-url.defaultZone': `${url}/eureka/`,
        'eureka.server.my-url': `${url}/eureka/`,
      }),
      ask: (url) => new EurekaApi(url).register('FARES', 'host-1:fares:7100'),
    },
    {
      title: 'Gateway',
      app: 'gateway',
      program: 'cloud-gateway',
      tarmac: () => route,
      spring: () => cloudServiceRoute(origin),
      ask: (url) => expectAnswer(`${url}/fares/today`),
    },
  ];
}
