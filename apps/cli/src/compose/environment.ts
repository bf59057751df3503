// What docker-compose.yml and the Dockerfile arrange for a `tarmac` command inside a container.
import { type App, CONFIG_SERVER, CONSOLE, GATEWAY, REGISTRY, TRACE_STORE, ZIPKIN } from '#libs/sandbox';

/** This container's service in the Compose file. Undefined anywhere else. */
export const COMPOSE_SERVICE = process.env['COMPOSE_SERVICE'];

/** The volume that all apps share: lessons, logs, and each launcher's record. */
export const VOLUME = '/data';
/** The checkout's config/, which every container has. */
export const CONFIG_MOUNT = '/app/config';
/** The whole checkout, which only the console's container has, for the commands that are run there. */
export const CHECKOUT_MOUNT = '/checkout';
/** The volume `agent`, which own-services shares with the container of each added program. */
export const AGENT_MOUNT = '/tarmac';
export const AGENT_SOCKET = `${AGENT_MOUNT}/run/launcher.sock`;

/** What to type on the host for a command. */
export const EXEC_TARMAC = 'docker compose exec console tarmac';

const PORT_VARIABLES = new Map<App, string>([
  [GATEWAY, 'GATEWAY_PORT'],
  [CONSOLE, 'CONSOLE_PORT'],
  [TRACE_STORE, 'ZIPKIN_PORT'],
  [REGISTRY, 'REGISTRY_PORT'],
  [CONFIG_SERVER, 'CONFIG_PORT'],
]);

export const publishedPort = (app: App): number => Number(process.env[PORT_VARIABLES.get(app) ?? '']) || app.ports[0];

/** Where the host finds an app. */
export const publishedUrl = (app: App): string => `http://127.0.0.1:${publishedPort(app)}`;

/** Where another container finds it. */
export const networkUrl = (app: App): string => `http://${app === TRACE_STORE ? ZIPKIN : app.name}:${app.ports[0]}`;
