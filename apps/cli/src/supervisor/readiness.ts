import {
  type Cancellation,
  CodedError,
  type HttpHeaders,
  type HttpReply,
  httpRequest,
  messageOf,
  sleep,
  startProbeHeaders,
  systemClock,
  tryParseJson,
} from '#libs/core';
import { readFlightPage } from '#libs/flights/page';
import { type NestApp, CONFIG_SERVER, GATEWAY, REGISTRY } from '#libs/sandbox';

const PAGE_LIMIT_MS = 60_000;
const LESSON_PAGE_LIMIT_MS = 8000;
const REGISTRY_LIMIT_MS = 10_000;
/** The pause doubles, since a run of failed page loads would itself open a breaker. */
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 1000;
const QUOTED_CHARACTERS = 500;

const fieldsIn = <T>({ body }: HttpReply): Partial<T> => tryParseJson(body.toString()) ?? {};

const complaintIn = (reply: HttpReply): string =>
  String(fieldsIn<{ message: string }>(reply).message ?? reply.body.toString().slice(0, QUOTED_CHARACTERS));

/** What keeps the flight page from being whole and live; undefined when nothing does. */
function pageProblem(reply: HttpReply): string | undefined {
  if (reply.status !== 200) return `the gateway answered ${reply.status}: ${complaintIn(reply)}`;
  const page = readFlightPage(fieldsIn(reply));
  if (!page?.notices) return 'the gateway does not route / to the frontend';
  return page.degraded ? page.notices.map(({ message }) => message).join(' ') : undefined;
}

/** Questions put to the running sandbox, as a user's browser would put them. */
export class Readiness {
  constructor(
    private readonly urlOf: (app: NestApp) => string,
    private readonly cancellation: Cancellation,
  ) {}

  /**
   * An app would wait for a repair, and say so only in its log. The config server knows the file and the line.
   * A lesson's files are left out, as the apps can start without them.
   */
  async checkConfigFiles(apps: readonly NestApp[], fix: string): Promise<void> {
    for (const app of apps.filter((other) => other !== CONFIG_SERVER)) {
      const reply = await this.get(CONFIG_SERVER, `/${app.service}/default?withoutOptional`);
      if (reply.status < 500) continue;
      throw new CodedError('BROKEN_CONFIG', `A config file is broken: ${complaintIn(reply)}\n${fix}`);
    }
  }

  /** Gives up quietly: settings may point an app at another registry, or at none. */
  async untilRegistered(app: NestApp, ports: readonly number[]): Promise<void> {
    type Listing = { application: { instance?: { status?: string; port?: { $?: unknown } }[] } };
    await this.poll(REGISTRY_LIMIT_MS, async () => {
      const reply = await this.get(REGISTRY, `/eureka/apps/${app.service.toUpperCase()}`);
      if (reply.status === 401) return undefined;
      const listed = fieldsIn<Listing>(reply).application?.instance ?? [];
      const up = listed.filter(({ status }) => status === 'UP').map(({ port }) => Number(port?.$));
      return ports.every((port) => up.includes(port)) ? undefined : 'not listed';
    });
  }

  /** A lesson's files may be what spoils the page, and they are mended in the running sandbox. Then this only says so. */
  async untilPageIsLive(hasLesson: boolean): Promise<string | undefined> {
    const problem = await this.poll(hasLesson ? LESSON_PAGE_LIMIT_MS : PAGE_LIMIT_MS, async () =>
      pageProblem(await this.get(GATEWAY, '/', startProbeHeaders())),
    );
    if (problem === undefined) return undefined;
    if (hasLesson) return `The flight page is not well, which may be the lesson's doing: ${problem}`;
    throw new CodedError('NO_LIVE_PAGE', `No page with live fares came within ${PAGE_LIMIT_MS / 1000} s: ${problem}`);
  }

  async untilAnswering(app: NestApp, path: string): Promise<void> {
    const problem = await this.poll(PAGE_LIMIT_MS, () => this.get(app, path).then(() => undefined));
    if (problem !== undefined) throw new CodedError('NO_ANSWER', `${this.urlOf(app)} does not answer: ${problem}`);
  }

  private get(app: NestApp, path: string, more?: HttpHeaders): Promise<HttpReply> {
    const options = {
      headers: { accept: 'application/json', ...more },
      timeoutMs: 30_000,
      cancellation: this.cancellation,
    };
    return httpRequest(this.urlOf(app) + path, options);
  }

  /** Returns the last problem that `look` found, if it still finds one at the limit. */
  private async poll(limitMs: number, look: () => Promise<string | undefined>): Promise<string | undefined> {
    const deadlineMs = systemClock.nowMs() + limitMs;
    for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      const problem = await look().catch(messageOf);
      if (this.cancellation.reason) throw this.cancellation.reason;
      if (problem === undefined || systemClock.nowMs() >= deadlineMs) return problem;
      await sleep(systemClock, pauseMs);
    }
  }
}
