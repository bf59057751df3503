import { freePort, send, type Sent, serve, startApp, tempFolder } from '#libs/testing';

type Properties = Record<string, string | number | boolean>;

const asFile = (properties: Properties) =>
  Object.entries(properties)
    .map(([key, value]) => `${key}=${value}\n`)
    .join('');

/** A real sidecar on a properties file of its own, with a Zipkin that keeps what it is sent. */
export async function startSidecar(args: Properties, properties: Properties = {}) {
  const spans: any[] = [];
  const zipkin = await serve(async (request, response) => {
    spans.push(...JSON.parse(Buffer.concat(await request.toArray()).toString()));
    response.writeHead(202).end();
  });
  const folder = tempFolder({ 'loyalty.properties': asFile(properties) });
  const app = await startApp('sidecar', {
    'spring.application.name': 'loyalty',
    'spring.config.location': `${folder.path}/loyalty.properties`,
    'spring.zipkin.enabled': true,
    'spring.zipkin.base-url': zipkin.url,
    'tarmac.faults.enabled': true,
    'tarmac.shutdown.linger': 0,
    'sidecar.port': args['sidecar.port'] ?? (await freePort()),
    ...args,
  });
  const servicesPort = Number(/can call services at http:\/\/127\.0\.0\.1:(\d+)/.exec(app.output())![1]);
  return {
    ...app,
    servicesPort,
    spansOf: (traceId: string) => spans.filter((span) => span.traceId === traceId),
    /** As the platform calls the program. */
    send: (path: string, sent?: Sent) => send(app.port, path, sent),
    /** As the program calls a service. */
    call: (path: string, sent?: Sent) => send(servicesPort, path, sent),
    async configure(next: Properties) {
      folder.write('loyalty.properties', asFile(next));
      const { status, text } = await send(app.port, '/actuator/refresh', { method: 'POST' });
      if (status !== 200) throw new Error(`The sidecar refused its settings: ${text}`);
    },
    async stop() {
      await app.stop();
      await zipkin.close();
      folder.remove();
    },
  };
}
