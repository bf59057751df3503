interface Rules {
  volume: number;
  percent: number;
  sleepMs: number;
  timeoutMs: number;
  permits: number;
  windowMs: number;
  snapshotMs: number;
  forceOpen: boolean;
  forceClosed: boolean;
}

interface ModelCall {
  outcome: string;
  startedMs: number;
  isProbe: boolean;
}

/** Hystrix's rules the slow and plain way: it lives through every millisecond, and keeps every result in a list. */
export class ReferenceModel {
  readonly calls: ModelCall[] = [];
  private nowMs = 0;
  private phase = 'CLOSED';
  private openedMs = 0;
  private countingSinceMs = 0;
  private results: { atMs: number; isError: boolean }[] = [];

  constructor(readonly rules: Rules) {}

  get state() {
    return this.rules.forceOpen ? 'FORCED_OPEN' : this.rules.forceClosed ? 'FORCED_CLOSED' : this.phase;
  }

  start() {
    const isProbe = this.state === 'OPEN' && this.nowMs > this.openedMs + this.rules.sleepMs;
    const isAdmitted = isProbe || this.state.endsWith('CLOSED');
    const running = this.calls.filter(({ outcome }) => outcome === 'pending').length;
    const call = { outcome: isAdmitted ? 'pending' : 'SHORTCIRCUIT', startedMs: this.nowMs, isProbe };
    this.calls.push(call);
    if (isProbe) this.phase = 'HALF_OPEN';
    if (running >= this.rules.permits) this.end(call, 'REJECTED_SEMAPHORE_EXECUTION');
  }

  end(call: ModelCall, outcome: string) {
    if (call.outcome !== 'pending') return;
    call.outcome = outcome;
    if (outcome !== 'BAD_REQUEST' && outcome !== 'cancelled')
      this.results.push({ atMs: this.nowMs, isError: outcome !== 'ok' });
    if (!call.isProbe) return;
    if (outcome !== 'ok') return this.open();
    this.phase = 'CLOSED';
    this.results = [];
    this.countingSinceMs = this.nowMs;
  }

  advance(durationMs: number) {
    for (let step = 0; step < durationMs; step++) {
      this.nowMs++;
      if ((this.nowMs - this.countingSinceMs) % this.rules.snapshotMs === 0) this.takeSnapshot();
      for (const call of this.calls)
        if (this.nowMs === call.startedMs + this.rules.timeoutMs) this.end(call, 'TIMEOUT');
    }
  }

  private takeSnapshot() {
    const recent = this.results.filter(({ atMs }) => atMs >= this.nowMs - this.rules.windowMs);
    const percent = Math.trunc((recent.filter(({ isError }) => isError).length / recent.length) * 100);
    if (this.phase === 'CLOSED' && recent.length >= this.rules.volume && percent >= this.rules.percent) this.open();
  }

  private open() {
    this.phase = 'OPEN';
    this.openedMs = this.nowMs;
  }
}
