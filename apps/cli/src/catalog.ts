import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type App, type Part, PARTS } from '#libs/sandbox';

export {
  type App,
  APPS,
  CONFIG_SERVER,
  CONNECTION_SERVICE,
  CONSOLE,
  COST_SERVICE,
  findAmong,
  FRONTEND,
  GATEWAY,
  isApp,
  type Part,
  PARTS,
  POSTGRES,
  REGISTRY,
  TRACE_STORE,
} from '#libs/sandbox';

/** The launcher is listed beside the parts by `status` and `logs`. */
export const LAUNCHER = 'launcher';

export const HIGHEST_OFFSET = 65_535 - Math.max(...PARTS.flatMap((part) => part.ports));

const BUILT_APPS = fileURLToPath(new URL('../..', import.meta.url));

export const DEFAULT_CONFIG_FOLDER = join(BUILT_APPS, '..', '..', 'config');

export const entryOf = (app: App): string => join(BUILT_APPS, app.name, 'src', 'main.js');

export const urlOf = (part: Part, offset: number): string => `http://127.0.0.1:${part.ports[0] + offset}`;
