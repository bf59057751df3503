import { CodedError, type HttpHeaders, httpRequest, maskUrl, messageOf } from '#libs/core';
import { CONSOLE, urlOf } from '#libs/sandbox';
import { runningSandbox } from '../state/claim.js';
import type { DataFolder } from '../state/data-folder.js';

const TIMEOUT_MS = 60_000;
/** A lesson's check may hold several scenarios or a sweep, and has limits of its own. */
const LESSON_TIMEOUT_MS = 15 * 60_000;

/** For a call that changes the platform. The token, if one is needed, is in TARMAC_CONTROL_TOKEN. */
export function controlHeaders(): HttpHeaders {
  const token = process.env['TARMAC_CONTROL_TOKEN'];
  return { 'content-type': 'application/json', ...(token && { 'x-tarmac-token': token }) };
}

/** The console's control API, as the commands call it. */
export class ConsoleApi {
  /** Without `url`, it is the console of the sandbox that runs in `data`. */
  constructor(
    private readonly data: DataFolder,
    private readonly url?: string,
  ) {}

  async call<T>(method: string, path: string, body?: object): Promise<T> {
    const base = this.baseUrl();
    const reply = await httpRequest(`${base}/api/${path}`, {
      method,
      headers: controlHeaders(),
      body: body && JSON.stringify(body),
      timeoutMs: method === 'POST' && path.startsWith('lessons/') ? LESSON_TIMEOUT_MS : TIMEOUT_MS,
    }).catch((cause: unknown) => {
      const fix = this.url === undefined ? ` ${this.data.command('start console')} starts it.` : '';
      throw new CodedError(
        'CONSOLE_SILENT',
        `The console at ${maskUrl(base)} does not answer (${messageOf(cause)}).${fix}`,
        { cause },
      );
    });
    if (!reply.headers['content-type']?.includes('json')) {
      throw new CodedError(
        'NOT_A_CONSOLE',
        `${maskUrl(base)} is not a Tarmac console: it gave status ${reply.status} and no JSON.`,
      );
    }
    const json = JSON.parse(reply.body.toString()) as T & { message?: string };
    if (reply.status < 300) return json;
    const hint = reply.status === 403 ? '. This command sends the variable TARMAC_CONTROL_TOKEN.' : '';
    throw new CodedError('REFUSED', `${json.message ?? `The console gave status ${reply.status}`}${hint}`);
  }

  private baseUrl(): string {
    if (this.url !== undefined) return this.url.replace(/\/+$/, '');
    return urlOf(CONSOLE, runningSandbox(this.data).offset);
  }
}
