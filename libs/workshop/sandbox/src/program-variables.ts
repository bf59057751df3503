import { unescape } from 'node:querystring';

/** How far behind the first local port each of a sidecar's local addresses lies, when they are fixed. */
export const LOCAL_PORTS = { services: 0, otlp: 1, postgres: 2, mongo: 3, redis: 4, rabbitmq: 5 } as const;

/** Where an added program listens, and where it finds the rest. What is left out gets no variable. */
export interface ProgramAddresses {
  readonly name: string;
  /** The program's own. */
  readonly port: number;
  /** The sidecar's two local ports. */
  readonly servicesPort: number;
  readonly otlpPort: number;
  /** The gateway is reached through the sidecar unless this is given. */
  readonly gatewayUrl?: string;
  readonly registryUrl?: string;
  readonly configServerUrl?: string;
  /** `postgresql://user:password@host:port/database` */
  readonly databaseUrl?: string;
  readonly mongoUri?: string;
  readonly redisUrl?: string;
  readonly amqpUrl?: string;
}

type Variables = Record<string, string | undefined>;

function telemetryVariables({ name, otlpPort }: ProgramAddresses): Variables {
  return {
    OTEL_SERVICE_NAME: name,
    OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${otlpPort}`,
    OTEL_EXPORTER_OTLP_PROTOCOL: 'http/protobuf',
    OTEL_PROPAGATORS: 'tracecontext,baggage',
    OTEL_TRACES_EXPORTER: 'otlp',
    OTEL_LOGS_EXPORTER: 'otlp',
    OTEL_METRICS_EXPORTER: 'none',
    // The SDKs would wait five seconds, by when a reader has opened the trace already.
    OTEL_BSP_SCHEDULE_DELAY: '500',
    OTEL_BLRP_SCHEDULE_DELAY: '500',
  };
}

/** What libpq, and most drivers after it, read when they are given no address. */
function postgresVariables(databaseUrl: string | undefined): Variables {
  const url = URL.parse(databaseUrl ?? '');
  if (!url) return {};
  return {
    DATABASE_URL: databaseUrl,
    PGHOST: url.hostname.replace(/^\[|\]$/g, ''),
    PGPORT: url.port || '5432',
    PGDATABASE: unescape(url.pathname.slice(1)),
    PGUSER: url.searchParams.get('user') ?? unescape(url.username),
    PGPASSWORD: url.searchParams.get('password') ?? unescape(url.password),
  };
}

/** The environment of an added program, beyond what it inherits. */
export function programVariables(addresses: ProgramAddresses): Record<string, string> {
  const servicesUrl = `http://127.0.0.1:${addresses.servicesPort}`;
  const variables: Variables = {
    PORT: String(addresses.port),
    TARMAC_SERVICES_URL: servicesUrl,
    TARMAC_GATEWAY_URL: addresses.gatewayUrl ?? `${servicesUrl}/gateway`,
    TARMAC_REGISTRY_URL: addresses.registryUrl,
    TARMAC_CONFIG_URL: addresses.configServerUrl,
    ...telemetryVariables(addresses),
    ...postgresVariables(addresses.databaseUrl),
    MONGODB_URI: addresses.mongoUri,
    REDIS_URL: addresses.redisUrl,
    AMQP_URL: addresses.amqpUrl,
  };
  return Object.fromEntries(Object.entries(variables).flatMap(([key, value]) => (value ? [[key, value]] : [])));
}
