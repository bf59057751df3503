import { type Clock, type Live, type Logger, maskUrl } from '#libs/core';
import { type Aggregator, MAX_CHARACTERS_PER_HOST, MAX_TOPICS, MAX_TOPICS_PER_HOST } from './aggregator.js';
import { HostReader, type ReaderEvents } from './host-reader.js';
import { readEvent } from './read-event.js';
import type { Target } from './targets.js';
import type { TurbineSettings } from './turbine-settings.js';

export interface HostStatus extends Target {
  /** A host that is `connected` sends no events, as an app does that has not run a command yet. */
  readonly state: 'connecting' | 'connected' | 'reporting' | 'lost';
  readonly problem: string | undefined;
}

export interface TurbineContext {
  readonly settings: Live<TurbineSettings>;
  readonly clock: Clock;
  readonly log: Logger;
}

/** How long a dropped event is shown as the host's problem. Within that time, no further one is logged. */
const COMPLAINT_MS = 60_000;

/** One instance of a cluster: it checks what the reader brings, and hands it to the aggregator. */
export class FollowedHost implements ReaderEvents {
  readonly reader: HostReader;
  private link: { readonly state: 'connecting' | 'connected' } | { readonly state: 'lost'; readonly reason: string } = {
    state: 'connecting',
  };
  private complaint: { readonly text: string; readonly untilMs: number } | undefined;

  constructor(
    private readonly target: Target,
    private readonly aggregator: Aggregator,
    private readonly context: TurbineContext,
  ) {
    const retryMs = (): number => {
      const { hostRertyMillis, hostRetryMillis } = context.settings.current.instanceMonitor;
      return hostRertyMillis ?? hostRetryMillis;
    };
    this.reader = new HostReader(target.url, this, retryMs, context.clock);
  }

  onConnected(): void {
    if (this.link.state === 'lost') this.context.log.info(`Following ${this.target.label} again`);
    this.link = { state: 'connected' };
  }

  onData(data: string): void {
    const event = readEvent(data);
    if (typeof event === 'string') return this.complain(event);
    // Another Turbine's heartbeat.
    if (event.type === 'meta' && event.name === 'meta') return;

    const { enabled, latencyThreshold } = this.context.settings.current.instanceMonitor.eventStream.skipLineLogic;
    const { currentTime } = event;
    const ageMs = enabled && typeof currentTime === 'number' ? this.context.clock.epochMs() - currentTime : 0;
    if (ageMs > latencyThreshold) {
      this.complain(
        `an event is ${ageMs} ms old by its currentTime, limit ${latencyThreshold}. Is the host's clock behind?`,
      );
    } else if (!this.aggregator.accept(this, event, data.length)) {
      this.complain(
        `a host may report ${MAX_TOPICS_PER_HOST} names in ${MAX_CHARACTERS_PER_HOST} characters of events, and a cluster ${MAX_TOPICS} names`,
      );
    }
  }

  onLost(reason: string): void {
    if (this.link.state !== 'lost') this.context.log.warn(`Lost ${this.target.label}, and will keep trying: ${reason}`);
    this.link = { state: 'lost', reason };
    this.aggregator.drop(this);
  }

  stop(): void {
    this.reader.stop();
    this.aggregator.drop(this);
  }

  status(): HostStatus {
    const { link, target } = this;
    return {
      label: target.label,
      url: maskUrl(target.url),
      state: this.aggregator.isReporting(this) ? 'reporting' : link.state,
      problem: link.state === 'lost' ? link.reason : this.standingComplaint(),
    };
  }

  private standingComplaint(): string | undefined {
    return this.complaint && this.context.clock.nowMs() < this.complaint.untilMs ? this.complaint.text : undefined;
  }

  private complain(text: string): void {
    if (this.standingComplaint() !== undefined) return;
    this.complaint = { text, untilMs: this.context.clock.nowMs() + COMPLAINT_MS };
    this.context.log.warn(`Dropping events of ${this.target.label}: ${text}`);
  }
}
