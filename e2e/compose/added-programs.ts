// A part of building-on-it, which has the sandbox. It leaves the program `kiosk` running.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import pg from 'pg';
import { afterAll, describe, expect, it } from 'vitest';
import { eventually, freePort, ROOT } from '#libs/testing';
import { getJson } from '../support/flight-page.js';
import type { ComposeProject } from './project.js';

const KIOSK_IMAGE = 'tarmac-test-kiosk:1';
const KIOSK_COMMAND = ['sh', '-c', 'echo "options: $NODE_OPTIONS"; httpd -f -p 127.0.0.1:{PORT} -h /www & wait'];

export const kioskIsOpen = (project: ComposeProject) =>
  eventually(async () => expect(await (await fetch(`${project.url('gateway')}/kiosk/`)).text()).toBe('open\n'), 90_000);

export async function variablesOf(project: ComposeProject, name: string): Promise<Record<string, string>> {
  return JSON.parse(await project.tarmac('env', name, '--format', 'json'));
}

export function testAddedPrograms(current: () => ComposeProject): void {
  describe('added programs', () => {
    const onHost = createServer((_request, response) => response.end('{"from":"the host"}'));
    const tarmac = (line: string, ...more: string[]) => current().tarmac(...line.split(' '), ...more);
    const refusal = (line: string) => current().refusal(...line.split(' '));
    const gateway = (path: string) => current().url('gateway') + path;
    const statusOf = async (path: string) => (await fetch(gateway(path))).status;
    const serversInKiosk = async () =>
      (await current().compose('exec', '-T', 'kiosk', 'ps', '-o', 'comm')).match(/^httpd/gm)?.length ?? 0;

    afterAll(() => void onHost.close().closeAllConnections());

    it('are added by a Dockerfile, an image or an address, and start with their containers', async () => {
      const project = current();
      execFileSync('docker', ['build', '--quiet', '--tag', KIOSK_IMAGE, join(ROOT, 'e2e/compose/kiosk')], {
        stdio: 'pipe',
      });
      const host = await project.compose('exec', '-T', 'own-services', 'getent', 'hosts', 'host.docker.internal');
      const port = await freePort();
      await once(onHost.listen(port, host.split(' ')[0]), 'listening');

      expect(await refusal('add loyalty -- python app.py')).toContain('--image or --dockerfile');
      expect(await refusal(`add kiosk --image ${KIOSK_IMAGE}`)).toContain('docker image inspect');
      expect(await tarmac('add loyalty --dockerfile examples/loyalty/Dockerfile --health /health')).toContain(
        'runs: python app.py',
      );
      await tarmac(`add kiosk --image ${KIOSK_IMAGE} --`, ...KIOSK_COMMAND);
      await tarmac(`add quitter --image ${KIOSK_IMAGE} -- cat /nothing`);
      await tarmac(`add debugged --url http://localhost:${port}`);
      expect(await refusal('start loyalty')).toContain('its container is not running. `docker compose up -d`');

      await project.compose('up', '--detach');
      await project.compose('up', '--detach', '--wait', 'loyalty', 'kiosk');
      for (const name of ['loyalty', 'kiosk']) expect(String(await project.instances(name))).toMatch(/ running$/);
      await kioskIsOpen(project);
      expect(await tarmac('logs kiosk')).toContain('options: --require=/nowhere.js');
    });

    it('tell of one that exits, with its last lines, and forget it', async () => {
      const words = /quitter did not start: it ended with exit code 1.*\n.*can't open '\/nothing'/;
      await eventually(() => expect(current().attached.output()).toMatch(words));
      expect(await tarmac('remove quitter')).toContain('--remove-orphans');
      await current().untilInstances('quitter', []);
    });

    it("join Python's spans to the platform's in Zipkin, and its records to the log", async () => {
      const { _embedded } = await getJson(gateway('/api/costs/direct-flight-costs'));
      const [{ airline, departureAirport, arrivalAirport, cost }] = Object.values<any>(_embedded)[0];
      const body = new URLSearchParams({ airline, departureAirport, arrivalAirport });
      const traceId = await eventually(async () => {
        const reply = await fetch(gateway('/loyalty/members/ada/flights'), { method: 'POST', body });
        expect(await reply.json()).toMatchObject({ earned: cost * 10 });
        return reply.headers.get('x-trace-id');
      });
      await eventually(async () => {
        const spans = await getJson<any[]>(`${current().url('zipkin')}/api/v2/trace/${traceId}`);
        const calls = spans.map((span) => `${span.localEndpoint.serviceName} > ${span.remoteEndpoint?.serviceName}`);
        expect(calls).toEqual(
          expect.arrayContaining([
            'gateway > loyalty',
            'loyalty > postgresql',
            'direct-flight-cost-service > postgresql',
          ]),
        );
        expect(spans.filter(({ parentId }) => !spans.some(({ id }) => id === parentId))).toHaveLength(1);
        expect(await tarmac('logs loyalty')).toContain(`ada earned ${cost * 10} points`);
      });
    });

    it('take faults, on their requests and on their link to PostgreSQL', async () => {
      await tarmac('fault add loyalty --status 418');
      expect(await statusOf('/loyalty/members/ada')).toBe(418);
      await tarmac('fault clear');
      await tarmac('fault add postgres --from loyalty --reset');
      expect(await (await fetch(gateway('/loyalty/members/ada'))).json()).toEqual({
        error: 'Points are not available',
      });
      expect(await statusOf('/api/costs/direct-flight-costs')).toBe(200);
      await tarmac('fault clear');
      expect(await statusOf('/loyalty/members/ada')).toBe(200);
      await tarmac('remove loyalty');
    });

    it('are scaled, killed and started, with their children', async () => {
      await tarmac('scale kiosk 2');
      expect(await serversInKiosk()).toBe(2);
      expect((await tarmac('kill kiosk')).match(/ killed /g)).toHaveLength(2);
      expect(await serversInKiosk()).toBe(0);
      await tarmac('scale kiosk 1');
      expect(await serversInKiosk()).toBe(1);
      await kioskIsOpen(current());
    });

    it('reach the host, and give a program there addresses that work there', async () => {
      await eventually(async () => expect(await getJson(gateway('/debugged/'))).toEqual({ from: 'the host' }));
      const variables = await variablesOf(current(), 'debugged');
      await eventually(async () => {
        expect(await (await fetch(`${variables['TARMAC_SERVICES_URL']}/kiosk/`)).text()).toBe('open\n');
      });
      expect(await getJson(`${variables['TARMAC_CONFIG_URL']}/debugged/default`)).toMatchObject({ name: 'debugged' });
      const database = new pg.Client(variables['DATABASE_URL']);
      await database.connect();
      const { rows } = await database.query('SELECT member FROM loyalty_points').finally(() => database.end());
      expect(rows).toEqual([{ member: 'ada' }]);
      await tarmac('remove debugged');
      await current().untilInstances('debugged', []);
    });

    it('stop with their container, and follow own-services into a new network', async () => {
      const project = current();
      await project.compose('stop', 'kiosk');
      await eventually(async () => expect(String(await project.instances('kiosk'))).toMatch(/ stopped$/));
      await project.compose('start', 'kiosk');
      await project.compose('restart', '--no-deps', 'own-services');
      await eventually(async () => expect(await project.compose('logs', 'kiosk')).toContain('has a new network'));
      await eventually(async () => expect(String(await project.instances('kiosk'))).toMatch(/ running$/));
      await kioskIsOpen(project);
    });
  });
}
