import http from 'k6/http';
import {
  judgePage,
  type PageResult,
  PAGE_PATH,
  PAGE_TIMEOUT_MS,
} from '../../libs/showcase/flights/src/page/flight-page.ts';
import type { Readings } from '../../libs/workshop/load/src/shared/readings.ts';

/** Load goes to this machine, or to the service of that name in the Compose network. */
function ownUrl(service: string, port: number): string {
  const variable = `${service.toUpperCase()}_URL`;
  const url = (__ENV[variable] || `http://127.0.0.1:${port + Number(__ENV['PORT_OFFSET'] || 0)}`).replace(/\/$/, '');
  if (new RegExp(`^http://(localhost|127\\.0\\.0\\.1|\\[::1\\]|${service}):\\d+$`).test(url)) return url;
  throw new Error(`${variable} is ${url}, but must be on this machine, such as http://localhost:${port}`);
}

const GATEWAY_URL = ownUrl('gateway', 8769);
const CONSOLE_URL = ownUrl('console', 7979);

export function loadPage(): { page: PageResult; latencyMs: number } {
  const startMs = Date.now();
  const { status, body } = http.get(GATEWAY_URL + PAGE_PATH, { timeout: PAGE_TIMEOUT_MS, tags: { name: 'page' } });
  return { page: judgePage(status, typeof body === 'string' ? body : ''), latencyMs: Date.now() - startMs };
}

export async function callConsole<Reply>(method: string, path: string, body?: object): Promise<Reply> {
  const token = __ENV['TARMAC_CONTROL_TOKEN'];
  const response = await http.asyncRequest(method, `${CONSOLE_URL}/api/${path}`, body ? JSON.stringify(body) : null, {
    headers: { 'Content-Type': 'application/json', ...(token ? { 'X-Tarmac-Token': token } : {}) },
    tags: { name: 'console' },
  });
  if (response.status === 0) throw new Error(`The console at ${CONSOLE_URL} does not answer: ${response.error}`);
  const reply = response.json() as Reply & { message?: string };
  if (response.status < 300) return reply;
  throw new Error(reply.message ?? `The console gave status ${response.status}`);
}

export const takeReadings = (): Promise<Readings> => callConsole('GET', 'load/readings');
