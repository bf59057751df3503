import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { POSTGRES_LOGIN } from '#libs/postgres';
import {
  type NestApp,
  CONFIG_SERVER,
  CONSOLE,
  COST_SERVICE,
  FRONTEND,
  NEST_APPS,
  POSTGRES,
  REGISTRY,
  TRACE_STORE,
  urlOf,
} from '#libs/sandbox';
import { ownLessonsFolder } from './lesson/own-folder.js';
import type { DataFolder } from './state/data-folder.js';

export type Wiring = Record<string, string | number>;

/** Where a sandbox lives, and how it runs. */
export interface Layout {
  readonly offset: number;
  readonly configFolder: string;
  /** Apps are restarted when their source changes. */
  readonly watch?: boolean;
}

export function databaseWiring(port: number, host = '127.0.0.1'): Wiring {
  return {
    'spring.datasource.url': `jdbc:postgresql://${host}:${port}/${POSTGRES_LOGIN.database}`,
    'spring.datasource.username': POSTGRES_LOGIN.username,
    'spring.datasource.password': POSTGRES_LOGIN.password,
  };
}

/** Settings that rank below all others, the app's own defaults too, and that an app may leave unread. */
export const offered = (wiring: Wiring): Wiring =>
  Object.fromEntries(Object.entries(wiring).map(([key, value]) => [`tarmac.offered.${key}`, value]));

/** Locations stand in a list, so a comma in the folder's name must not look like a separator. */
const locationOf = (folder: string): string => pathToFileURL(folder).href.replaceAll(',', '%2C');

/** Where the config server finds the settings, and the console the lessons and logs. */
export function folderWiring({ name }: NestApp, configFolder: string, data: DataFolder): Wiring {
  if (name === CONSOLE.name) return { 'tarmac.lessons.folder': data.lesson, 'tarmac.launcher.logs': data.logs.path };
  if (name !== CONFIG_SERVER.name) return {};
  const location = locationOf(configFolder);
  return {
    'spring.cloud.config.server.native.search-locations': `${location},optional:${locationOf(data.lessonConfig)}`,
    'spring.config.location': location,
  };
}

/** The settings that make an app part of a sandbox. All its other settings come from the config server. */
export function peerWiring(app: NestApp, { offset, configFolder }: Layout, data: DataFolder): Wiring {
  const database = databaseWiring(POSTGRES.ports[0] + offset);
  const isShipped = NEST_APPS.some(({ name }) => name === app.name);
  return {
    'eureka.client.service-url.defaultZone': `${urlOf(REGISTRY, offset)}/eureka/`,
    'spring.zipkin.base-url': urlOf(TRACE_STORE, offset),
    'spring.cloud.config.uri': urlOf(CONFIG_SERVER, offset),
    // The console is where faults are healed, so it takes none.
    'tarmac.faults.enabled': String(app !== CONSOLE),
    ...folderWiring(app, configFolder, data),
    ...(app === CONSOLE && {
      'tarmac.launcher.scenarios': join(dirname(configFolder), 'scenarios'),
      'tarmac.lessons.own': ownLessonsFolder(data, configFolder),
    }),
    ...(app === COST_SERVICE && database),
    ...(app === FRONTEND && offered({ 'tarmac.trace-url': `${urlOf(CONSOLE, offset)}/#/traces/` })),
    ...(!isShipped && offered(database)),
  };
}

export const asArguments = (wiring: Wiring): string[] =>
  Object.entries(wiring).map(([key, value]) => `--${key}=${value}`);
