import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import {
  type AppProcess,
  bundleOf,
  type Cable,
  cableTo,
  eventually,
  freePort,
  launchApp,
  serve,
  startApp,
  type TestProcess,
} from '#libs/testing';
import { call } from './http.js';

type Values = Record<string, string | number | boolean>;

interface ServiceUnderTest {
  readonly app: string;
  readonly path: string;
  make(airline: string, variant: number): object;
}

/** Starts an app without waiting for it to serve. */
export const launch = (app: string, settings: Values) => launchApp(bundleOf(app), settings);

/** What the running service must do on any store. */
export function serviceContract({ app, path, make }: ServiceUnderTest, database: string, settings: () => Values) {
  describe('the running service', () => {
    const spans: any[] = [];
    let zipkin: Awaited<ReturnType<typeof serve>>;
    let service: AppProcess;
    const start = async () => {
      service = await startApp(app, {
        ...settings(),
        'spring.zipkin.enabled': true,
        'spring.zipkin.base-url': zipkin.url,
      });
    };

    beforeAll(async () => {
      zipkin = await serve(async (request, response) => {
        spans.push(...JSON.parse(Buffer.concat(await request.toArray()).toString()));
        response.writeHead(202).end();
      });
      await start();
    });
    afterAll(async () => {
      await service.stop();
      await zipkin.close();
    });

    it('reports its database in its health', async () => {
      const { json } = await call('GET', `${service.url}/actuator/health`);
      expect(json.status).toBe('UP');
      expect(Object.values(json.components)).toContainEqual({ status: 'UP', details: { database } });
    });

    it('puts a database span below the span of the request', async () => {
      const { headers } = await call('GET', `${service.url}/${path}`);
      await eventually(() => {
        const trace = spans.filter(({ traceId }) => traceId === headers['x-trace-id']);
        const server = trace.find(({ kind }) => kind === 'SERVER');
        const clients = trace.filter(({ kind }) => kind === 'CLIENT');
        expect(clients).toMatchObject([{ parentId: server.id, remoteEndpoint: { serviceName: database } }]);
      });
    });

    it('keeps every write that it acknowledged before it was killed', async () => {
      const acknowledged = new Map<string, object>();
      const write = async (writer: number) => {
        for (let n = 0; n < 500; n++) {
          const fields = make(`writer ${writer}`, n);
          const { status, headers } = await call('POST', `${service.url}/${path}`, fields);
          if (status === 201) acknowledged.set(new URL(headers['location']!).pathname, fields);
        }
      };
      const writers = Promise.allSettled([0, 1, 2, 3].map(write));
      await eventually(() => expect(acknowledged.size).toBeGreaterThan(30));
      await service.stop('SIGKILL');
      await writers;

      await start();
      for (const [item, fields] of acknowledged)
        expect((await call('GET', service.url + item)).json).toMatchObject(fields);
    });
  });
}

/** What the running service must do when its database server comes and goes. */
export function outageContract(
  { app, path, make }: ServiceUnderTest,
  serverPort: () => number,
  settingsFor: (port: number) => Values,
) {
  describe('a database that comes and goes', () => {
    let cable: Cable;
    let service: TestProcess;
    let url: string;
    const health = async () => (await call('GET', `${url}/actuator/health`)).json.status;

    beforeAll(async () => {
      cable = await cableTo(serverPort());
      cable.cut();
      const port = await freePort();
      url = `http://127.0.0.1:${port}`;
      service = launchApp(bundleOf(app), {
        ...settingsFor(cable.port),
        'server.port': port,
        'tarmac.database-timeout': '700ms',
      });
      await eventually(() => expect(service.output()).toContain('Waiting for'), 80_000);
    });
    afterEach(async () => {
      await cable.mend();
      await eventually(async () => expect((await call('GET', `${url}/${path}`)).status).toBe(200));
      await eventually(async () => expect(await health()).toBe('UP'));
    });
    afterAll(async () => {
      await service.stop();
      cable.cut();
    });

    it('is waited for at start', () => {
      expect(service.output()).toMatch(new RegExp(`Waiting for \\S+127.0.0.1:${cable.port}.*ECONNREFUSED`));
      expect(service.output()).not.toContain('Started');
    });

    it.each(['cut', 'jam'] as const)('gives 503 after a %s, until it is back', async (fault) => {
      const reads = () => Array.from({ length: 12 }, () => call('GET', `${url}/${path}`));
      await Promise.all(reads());
      cable[fault]();
      for (const reply of await Promise.all([...reads(), call('POST', `${url}/${path}`, make(fault, 1))])) {
        expect(reply).toMatchObject({ status: 503, json: { message: expect.stringContaining('is not available') } });
      }
      expect(await health()).toBe('DOWN');
      await eventually(() => expect(service.output()).toContain('Requests get 503 until the database is back'));
    });
  });
}
