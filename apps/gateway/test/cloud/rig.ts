import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type IncomingHttpHeaders, type IncomingMessage, request } from 'node:http';
import { type AppProcess, EurekaApi, eventually, freePort, send, serve, startApp, tempFolder } from '#libs/testing';

export interface Request {
  readonly method?: string;
  readonly path: string;
  readonly headers?: Record<string, string>;
  readonly body?: string;
  /** Comes from the address that `trusted-proxies` names. */
  readonly isTrusted?: boolean;
  /** Has neither `Accept` nor `User-Agent`. */
  readonly isBare?: boolean;
  /** What the service does with each call in turn: a status, `cut` or `hang`. */
  readonly play?: string;
  /** The headers that it answers with. */
  readonly reply?: Record<string, string | string[]>;
}

/** What the caller got, and what the service received. */
export interface Observed {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  /** Only if it is the service's: each gateway words its own errors. */
  readonly body?: string;
  readonly received: { method: string; url: string; headers: IncomingHttpHeaders; body?: string }[];
}

/** The connection's, the tracers', those of an error's body, and the three by which Tarmac marks a fallback. */
const NOT_COMPARED =
  /^(connection|keep-alive|date|transfer-encoding|content-(length|type)|x-content-type-options|traceparent|b3|x-b3-.*|x-trace-id|x-fallback.*|cache-control)$/;
const USUAL = { accept: '*/*', 'user-agent': 'test' };
const SERVICE_BODY = 'from the service';

/** A service that plays its part, and the files for any gateway in front of it. */
export async function startRig(moreSettings: Record<string, string | number> = {}) {
  let [script, reply, received]: [string[], Request['reply'], Observed['received']] = [[], {}, []];
  const service = await serve(async (call, response) => {
    const body = Buffer.concat(await call.toArray()).toString();
    received.push({ method: call.method!, url: call.url!, headers: call.headers, ...(body && { body }) });
    const step = script.shift() ?? '200';
    // A connection that is used again might be taken for a stale one when it is cut.
    if (step === 'cut') call.socket.destroy();
    else if (step !== 'hang') response.writeHead(Number(step), { ...reply, connection: 'close' }).end(SERVICE_BODY);
  });
  const folder = tempFolder();
  const loaded = new Map<AppProcess, string>();
  const fileFor = (name: string, source: string) =>
    folder.write(`${name}.yml`, readFileSync(new URL(source, import.meta.url), 'utf8'));
  const closed = `http://127.0.0.1:${await freePort()}`;
  const started: AppProcess[] = [];

  /** Starts a gateway on routes.yml. */
  async function start(name: string, launch: (settings: Record<string, string | number>) => Promise<AppProcess>) {
    const gateway = await launch({
      'spring.config.location': fileFor(name, 'routes.yml'),
      upstream: service.url,
      closed,
      'spring.cloud.gateway.server.webflux.trusted-proxies': '127[.]0[.]0[.]2',
      'resilience4j.timelimiter.configs.default.timeout-duration': '30s',
      'resilience4j.timelimiter.instances.quick.timeout-duration': '1s',
      'resilience4j.circuitbreaker.instances.touchy.sliding-window-size': 2,
      'resilience4j.circuitbreaker.instances.touchy.minimum-number-of-calls': 2,
      ...moreSettings,
    });
    started.push(gateway);
    loaded.set(gateway, 'routes.yml');
    return {
      ...gateway,
      observe: (each: Request & { file: string }) => load(gateway, name, each.file).then(() => observe(gateway, each)),
    };
  }

  async function load(gateway: AppProcess, name: string, file: string): Promise<void> {
    if (loaded.get(gateway) === file) return;
    fileFor(name, file);
    const { status, text } = await send(gateway.port, '/actuator/refresh', { method: 'POST' });
    if (status !== 200) throw new Error(`${name} refused ${file}: ${text}`);
    loaded.set(gateway, file);
    // Spring takes up the new routes after it has answered.
    const path = { 'routes.yml': '/plain', 'clinic.yml': '/api/crew', 'limits.yml': '/lenient' }[file] ?? '/ordered';
    await untilRouted(gateway, path);
  }

  const untilRouted = (gateway: AppProcess, path: string) =>
    eventually(async () => {
      if ((await observe(gateway, { path })).status !== 200) throw new Error(`${path} is not routed`);
    });

  async function observe(
    { port }: AppProcess,
    { method, path, headers, body, isTrusted, isBare, ...part }: Request,
  ): Promise<Observed> {
    [script, reply, received] = [part.play?.split(',') ?? [], part.reply, []];
    const localAddress = isTrusted ? '127.0.0.2' : undefined;
    const call = request({
      host: '127.0.0.1',
      port,
      method,
      path,
      headers: isBare ? headers : { ...USUAL, ...headers },
      localAddress,
      agent: false,
    }).end(body);
    const [response] = (await once(call, 'response')) as [IncomingMessage];
    const text = Buffer.concat(await response.toArray()).toString();
    const compared = (all: IncomingHttpHeaders): IncomingHttpHeaders =>
      JSON.parse(
        JSON.stringify(
          Object.fromEntries(
            Object.entries(all)
              .filter(([name, value]) => !NOT_COMPARED.test(name) && (isBare || USUAL[name] !== value))
              .sort(),
          ),
        )
          .replaceAll(String(service.port), '<service>')
          .replaceAll(String(port), '<gateway>')
          .replace(/(?<=127\.0\.0\.2:)\d+/, '<caller>'),
      );
    return {
      status: response.statusCode!,
      headers: compared(response.headers),
      ...(text === SERVICE_BODY && { body: text }),
      received: received.map((each) => ({ ...each, headers: compared(each.headers) })),
    };
  }

  return {
    service,
    start,
    /** Tarmac's gateway, with the service in a registry. */
    async startTarmac() {
      const registry = await startApp('registry');
      started.push(registry);
      await new EurekaApi(registry.url).register('FARES', 'one', { port: { $: service.port, '@enabled': 'true' } });
      const gateway = await start('tarmac', (settings) =>
        startApp('gateway', {
          ...settings,
          'eureka.client.enabled': true,
          'eureka.client.service-url.defaultZone': `${registry.url}/eureka/`,
        }),
      );
      await untilRouted(gateway, '/FARES');
      return gateway;
    },
    async stop() {
      await Promise.all([...started.map((each) => each.stop('SIGKILL')), service.close()]);
      folder.remove();
    },
  };
}

export type Rig = Awaited<ReturnType<typeof startRig>>;
export type RiggedGateway = Awaited<ReturnType<Rig['start']>>;
