import { BUCKET_SECONDS, type Meter, type Timing } from './meter.js';

type Timer = { -readonly [Key in keyof Timing]: Timing[Key] } & { buckets: number[]; method: string; status: number };

const MOST_ROUTES = 2000;
const OUTCOMES = ['UNKNOWN', 'INFORMATIONAL', 'SUCCESS', 'REDIRECTION', 'CLIENT_ERROR', 'SERVER_ERROR'];

function newTimer(uri: string, method: string, status: number): Timer {
  const tags = { method, uri, status: String(status), outcome: OUTCOMES[Math.floor(status / 100)] ?? 'UNKNOWN' };
  return { tags, method, status, count: 0, totalSeconds: 0, maxSeconds: 0, buckets: BUCKET_SECONDS.map(() => 0) };
}

/** Counts and times requests by route, method and status. */
export class RequestTimers {
  private readonly byRoute = new Map<string, Timer[]>();

  readonly meter: Meter = {
    name: 'http.server.requests',
    description: 'Requests served',
    baseUnit: 'seconds',
    kind: 'timer',
    read: () => [...this.byRoute.values()].flat(),
  };

  record(route: string, method: string, status: number, durationMs: number): void {
    const timer = this.timerOf(route, method, status);
    const seconds = durationMs / 1000;
    const bucket = BUCKET_SECONDS.findIndex((upperEnd) => seconds <= upperEnd);
    timer.count++;
    timer.totalSeconds += seconds;
    timer.maxSeconds = Math.max(timer.maxSeconds, seconds);
    timer.buckets[bucket] = (timer.buckets[bucket] ?? 0) + 1;
  }

  private timerOf(route: string, method: string, status: number): Timer {
    let timers = this.byRoute.get(route);
    if (!timers) {
      if (this.byRoute.size >= MOST_ROUTES && route !== 'OTHER') return this.timerOf('OTHER', method, status);
      this.byRoute.set(route, (timers = []));
    }
    let timer = timers.find((known) => known.status === status && known.method === method);
    if (!timer) timers.push((timer = newTimer(route, method, status)));
    return timer;
  }
}
