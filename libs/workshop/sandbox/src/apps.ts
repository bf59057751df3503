import { CodedError } from '#libs/core';

/** What the sandbox runs: a Nest app under apps/, or the database. */
export interface App {
  readonly name: string;
  /** Its name at the registry and the config server. The database has none. */
  readonly service?: string;
  /** One instance starts on each, moved by the offset. */
  readonly ports: readonly [number, ...number[]];
  /** Peers look it up at the registry. The others have one fixed address, so they cannot be scaled. */
  readonly discovered: boolean;
  /** Further ports that are its alone, also moved by the offset: the fixed ones of an adopted program's sidecar. */
  readonly localPorts?: readonly number[];
  /** Why it cannot be scaled although it is discovered, in words that follow "as". */
  readonly runsOnceAs?: string;
}

export interface NestApp extends App {
  readonly service: string;
}

const fixed = (name: string, service: string, port: number): NestApp => ({
  name,
  service,
  ports: [port],
  discovered: false,
});
const discovered = (name: string, service: string, ...ports: [number, ...number[]]): NestApp => ({
  name,
  service,
  ports,
  discovered: true,
});

/** Not 5432, where many laptops have a PostgreSQL of their own. */
export const POSTGRES: App = { name: 'postgres', ports: [9432], discovered: false };
export const CONFIG_SERVER = fixed('config-server', 'config-server', 8888);
export const REGISTRY = fixed('registry', 'service-discovery', 8761);
export const TRACE_STORE = fixed('trace-store', 'log-tracing', 9411);
export const CONSOLE = fixed('console', 'console', 7979);
export const COST_SERVICE = discovered('cost-service', 'direct-flight-cost-service', 8085, 9000);
export const CONNECTION_SERVICE = discovered('connection-service', 'direct-flight-connection-service', 9080);
export const FRONTEND = discovered('frontend', 'flight-aggregation-frontend', 8080);
export const GATEWAY = discovered('gateway', 'gateway', 8769);

export const NEST_APPS = [
  CONFIG_SERVER,
  REGISTRY,
  TRACE_STORE,
  COST_SERVICE,
  CONNECTION_SERVICE,
  FRONTEND,
  GATEWAY,
  CONSOLE,
];
export const ALL_APPS: readonly App[] = [POSTGRES, ...NEST_APPS];

/** What Compose and Kubernetes run in place of the trace store. */
export const ZIPKIN = 'zipkin';

/** The launcher is listed beside the apps by `status` and `logs`. */
export const LAUNCHER = 'launcher';

export const HIGHEST_OFFSET = 65_535 - Math.max(...ALL_APPS.flatMap((app) => app.ports));

/** A service of the user's, as `tarmac new` makes them. It has one name for its folder and at the registry. */
export const ownApp = (name: string, port: number): NestApp => discovered(name, name, port);

/** Every port that no other app may have. */
export const portsOf = ({ ports, localPorts = [] }: App): number[] => [...ports, ...localPorts];

export const urlOf = (app: App, offset: number): string => `http://127.0.0.1:${app.ports[0] + offset}`;

export const isNestApp = (app: App): app is NestApp => app.service !== undefined;

/** Finds one of `apps` by its folder name or its service name. */
export function findAmong<P extends App>(apps: readonly P[], name: string): P {
  const wanted = name.toLowerCase();
  const found = apps.find((app) => app.name === wanted || app.service === wanted);
  if (found) return found;
  throw unknownApp(
    name,
    apps.map((app) => app.name),
  );
}

export function unknownApp(name: string, known: readonly string[]): CodedError {
  const names = [...new Set(known)].join(', ');
  return new CodedError('UNKNOWN_APP', `There is no app called ${JSON.stringify(name)}. Choose from: ${names}.`);
}

/** The service name of an app that goes by its folder name. Any other name is taken as a service name already. */
export function serviceNameOf(name: string): string {
  const wanted = name.toLowerCase();
  return NEST_APPS.find((app) => app.name === wanted)?.service ?? wanted;
}

/** The folder name of a service, which is shorter. A service that the sandbox does not ship keeps its name. */
export const appNameOf = (service: string): string => NEST_APPS.find((app) => app.service === service)?.name ?? service;
