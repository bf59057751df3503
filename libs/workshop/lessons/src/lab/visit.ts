import { z } from 'zod';
import { type Clock, type HttpHeaders, httpRequest, messageOf, sleep, tryParseJson } from '#libs/core';
import { type FlightPage, readFlightPage } from '#libs/flights/page';
import type { Reply as PlainReply } from '../script.js';

const upTo = (most: number): z.ZodOptional<z.ZodInt> => {
  const error = `must be a whole number from 1 to ${most}`;
  return z.int(error).min(1, error).max(most, error).optional();
};
const PATH = 'must be a path of at most 500 characters, such as api/costs/direct-flight-costs';

export const visitSchema = z
  .strictObject({
    path: z
      .string(PATH)
      .regex(/^(?!\w+:)\P{C}{0,500}$/u, PATH)
      .optional(),
    app: z.string().max(100).optional(),
    method: z.enum(['GET', 'POST', 'PUT', 'DELETE'], 'must be GET, POST, PUT or DELETE').optional(),
    watch: z.string().max(100).optional(),
    scenario: z
      .string()
      .regex(/^[\w.-]{1,100}\.(ya?ml|json)$/, 'must be the name of a scenario file, such as check.yml')
      .optional(),
    times: upTo(200),
    atOnce: upTo(20),
    perSecond: upTo(50),
    header: z
      .string()
      .regex(/^[\w-]{1,100}=[ -~]{0,500}$/, 'must be name=value, in ASCII')
      .optional(),
  })
  .refine(({ atOnce, perSecond }) => !(atOnce && perSecond), 'Give --at-once or --per-second, not both')
  .refine(({ app, method = 'GET' }) => !app || method === 'GET', '--app sends only GETs, so it takes no --method')
  .refine(({ app, times }) => !(app && times), '--app asks each instance once, so it takes no --times')
  .refine(
    (visit) =>
      !visit.scenario ||
      Object.entries(visit).every(([key, value]) => value === undefined || key === 'scenario' || key === 'watch'),
    '--scenario says what to send, so it takes no path, and no option but --watch',
  );

/** Some requests with no body: through the gateway, or with `app` one to each instance of that app. No path is the flight page. */
export type Visit = z.infer<typeof visitSchema>;

export interface Reply extends PlainReply {
  /** If it is the frontend's flight page. */
  readonly page?: FlightPage;
}

export const isLive = ({ page }: Reply): boolean => page?.notices?.length === 0;

const TIMEOUT_MS = 15_000;
/** No request starts later than this. */
const LONGEST_VISIT_MS = 30_000;

interface Sending {
  readonly method?: string;
  readonly headers?: HttpHeaders;
  readonly body?: object;
}

/** Never rejects. Whatever `path` holds, the request goes to `base`. */
export async function send(clock: Clock, base: string, path: string, sending: Sending = {}): Promise<Reply> {
  const { method, body } = sending;
  const headers = {
    accept: 'application/json',
    ...(body && { 'content-type': 'application/json' }),
    ...sending.headers,
  };
  const startMs = clock.nowMs();
  try {
    const options = { method, headers, body: JSON.stringify(body), timeoutMs: TIMEOUT_MS, maxBytes: 2 ** 24 };
    const reply = await httpRequest(`${base}/${path.replace(/^\/+/, '')}`, options);
    const text = reply.body.toString();
    const json = tryParseJson(text);
    const read = readFlightPage(json);
    const page = read?.notices && read;
    return { status: reply.status, ms: clock.nowMs() - startMs, headers: reply.headers, text, json, page };
  } catch (error) {
    return { status: 0, ms: clock.nowMs() - startMs, headers: {}, text: messageOf(error), json: undefined };
  }
}

export function headersOf({ header }: Visit): HttpHeaders {
  const [, name, value = ''] = /^(.+?)=(.*)/.exec(header ?? '') ?? [];
  return name ? { [name.toLowerCase()]: value } : {};
}

export const sendingOf = (visit: Visit): Sending => ({ method: visit.method, headers: headersOf(visit) });

/**
 * `atOnce` callers each wait for an answer before they ask again. With `perSecond` requests leave on time whatever
 * became of those before, as a crowd's do.
 */
export async function repeat<T>(clock: Clock, visit: Visit, request: () => Promise<T>): Promise<T[]> {
  const { times = 1, atOnce = 1, perSecond } = visit;
  const startMs = clock.nowMs();
  const sent: Promise<T>[] = [];
  const caller = async (): Promise<void> => {
    while (sent.length < times && clock.nowMs() - startMs < LONGEST_VISIT_MS) {
      const reply = request();
      sent.push(reply);
      if (!perSecond) await reply;
      else if (sent.length < times) await sleep(clock, startMs + (sent.length * 1000) / perSecond - clock.nowMs());
    }
  };
  await Promise.all(Array.from({ length: atOnce }, caller));
  return Promise.all(sent);
}
