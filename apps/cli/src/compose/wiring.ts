import { WORDS } from '#libs/console-api';
import { CONSOLE, GATEWAY, NEST_APPS, type NestApp } from '#libs/sandbox';
import type { DataFolder } from '../state/data-folder.js';
import { databaseWiring, folderWiring, offered, type Wiring } from '../wiring.js';
import { CHECKOUT_MOUNT, CONFIG_MOUNT, EXEC_TARMAC, publishedPort } from './environment.js';

/** What each of Compose's profiles switches on, once its server runs. */
export const OPTIONAL_SERVERS: Readonly<Record<string, (app: NestApp) => Wiring>> = {
  redis: (app) => ({
    'spring.data.redis.host': 'redis',
    ...(app.name === GATEWAY.name && offered({ 'zuul.ratelimit.repository': 'REDIS' })),
  }),
  rabbitmq: () => ({ 'spring.rabbitmq.host': 'rabbitmq' }),
};

export const POSTGRES = { host: 'postgres', port: 5432 };
export const MONGO = { host: 'mongo', port: 27_017 };

/** For a service of the user's, and for a program's sidecar. */
const DATABASES = offered({
  ...databaseWiring(POSTGRES.port, POSTGRES.host),
  'spring.data.mongodb.uri': `mongodb://${MONGO.host}:${MONGO.port}/tarmac`,
});

interface Container {
  readonly name: string;
  readonly servers: readonly string[];
}

/** What only the launcher in a container can know. The addresses of an app's peers are in docker-compose.yml. */
export function containerWiring(app: NestApp, port: number, { name, servers }: Container, data: DataFolder): Wiring {
  return Object.assign(
    {
      'server.port': port,
      'tarmac.data-dir': data.store(app.name),
      'eureka.instance.instance-id': `${name}:${port}`,
      'eureka.instance.metadata-map.container': name,
      ...folderWiring(app, CONFIG_MOUNT, data),
      ...(!NEST_APPS.some((shipped) => shipped.name === app.name) && DATABASES),
      ...(app.name === CONSOLE.name && {
        'tarmac.launcher.command-line': `${EXEC_TARMAC} ${WORDS}`,
        'tarmac.launcher.containers': data.run,
        'tarmac.launcher.scenarios': `${CHECKOUT_MOUNT}/scenarios`,
        'tarmac.lessons.own': `${CHECKOUT_MOUNT}/lessons`,
        'tarmac.launcher.gateway-port': publishedPort(GATEWAY),
      }),
    },
    ...servers.map((server) => OPTIONAL_SERVERS[server]?.(app)),
  ) as Wiring;
}
