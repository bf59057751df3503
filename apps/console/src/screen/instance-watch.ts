import { z } from 'zod';
import type { InstanceState, Traffic } from '#libs/console-api';
import { CodedError } from '#libs/core';
import type { InstanceLocation } from '../control/instance-finder.js';
import { readJson } from './read-json.js';
import type { InstanceReading } from './service-map.js';
import { type Count, TrafficMeter } from './traffic-meter.js';

export type OwnInstance = InstanceLocation & { readonly registered: boolean };

const count = z.object({ total: z.number(), failed: z.number() });
const breakerChange = z.object({
  commandKey: z.string(),
  group: z.string(),
  from: z.string(),
  to: z.string(),
  reason: z.string(),
  epochMs: z.number(),
});
const activitySchema = z.object({
  until: z.number(),
  requests: count,
  calls: z.record(z.string(), count),
  databases: z.record(z.string(), count),
  breakerChanges: z.array(breakerChange),
  settingsChanges: z.array(z.object({ epochMs: z.number(), keys: z.array(z.string()) })),
});
const check = z.object({ status: z.string(), details: z.record(z.string(), z.unknown()).optional() });
export const healthSchema = check.extend({ components: z.record(z.string(), check).optional() });

export type Activity = z.infer<typeof activitySchema>;
export type BreakerChange = z.infer<typeof breakerChange>;
type Health = z.infer<typeof healthSchema>;

/** A health check reaches the database, so it is made on every third look only. */
const LOOKS_PER_HEALTH_CHECK = 3;

function databasesIn(health: Health | undefined): [name: string, isUp: boolean][] {
  return Object.entries(health?.components ?? {}).flatMap(([name, { status, details }]): [string, boolean][] => {
    const database = details?.['database'] ?? (['db', 'mongo', 'redis'].includes(name) ? name : undefined);
    return typeof database === 'string' ? [[database, status === 'UP']] : [];
  });
}

/** What is known about one instance, from asking its actuator. At most one question of each kind is under way. */
export class InstanceWatch {
  private answers: boolean | undefined;
  private health: Health | undefined;
  private traffic: Traffic | undefined;
  private calls = new Map<string, Traffic | undefined>();
  private databaseCalls = new Map<string, Traffic | undefined>();
  private readonly meters = new Map<string, TrafficMeter>();
  private readonly underWay = new Set<string>();
  private sinceEpochMs = 0;
  private looks = 0;

  constructor(
    public instance: OwnInstance,
    private readonly onActivity: (instance: OwnInstance, activity: Activity) => void,
  ) {}

  async look({ afresh }: { afresh: boolean }): Promise<void> {
    const checksHealth = this.looks++ % LOOKS_PER_HEALTH_CHECK === 0 || afresh || this.state !== 'up';
    await Promise.all([
      this.ask('activity', () => this.readActivity()),
      checksHealth && this.ask('health', () => this.readHealth()),
    ]);
  }

  get reading(): InstanceReading {
    const { state, traffic, calls, answers } = this;
    const databases = databasesIn(this.health).map(([name, isUp]) => ({
      name,
      isUp: answers ? isUp : undefined,
      traffic: this.databaseCalls.get(name),
    }));
    return { ...this.instance, state, traffic, calls, databases };
  }

  private get state(): InstanceState {
    const { registered } = this.instance;
    if (!(this.answers ?? registered)) return registered ? 'silent' : 'gone';
    if (this.health?.status === 'DOWN' || this.health?.status === 'OUT_OF_SERVICE') return 'down';
    return registered ? 'up' : 'unlisted';
  }

  private async ask(kind: string, question: () => Promise<void>): Promise<void> {
    if (this.underWay.has(kind)) return;
    this.underWay.add(kind);
    try {
      await question();
      this.answers = true;
    } catch (error) {
      // An app with a password, or without an actuator, is there all the same.
      this.answers = error instanceof CodedError && error.code === 'BAD_REPLY';
      if (!this.answers) this.forgetTraffic();
    } finally {
      this.underWay.delete(kind);
    }
  }

  private forgetTraffic(): void {
    this.traffic = undefined;
    this.calls = new Map([...this.calls.keys()].map((service) => [service, undefined]));
    this.databaseCalls = new Map();
  }

  private async readHealth(): Promise<void> {
    const url = `${this.instance.actuatorUrl}/health`;
    this.health = await readJson(url, healthSchema, { timeoutMs: 5000, alsoRead: 503 });
  }

  private async readActivity(): Promise<void> {
    const url = `${this.instance.actuatorUrl}/activity?since=${this.sinceEpochMs}`;
    const activity = await readJson(url, activitySchema, { timeoutMs: 5000 });
    if (!activity) return;
    this.sinceEpochMs = activity.until;
    const rate = (key: string, reading: Count): Traffic | undefined => {
      const meter = this.meters.get(key) ?? new TrafficMeter();
      this.meters.set(key, meter);
      return meter.read(reading, activity.until);
    };
    const rates = (kind: 'calls' | 'databases'): Map<string, Traffic | undefined> =>
      new Map(Object.entries(activity[kind]).map(([name, reading]) => [name, rate(`${kind} ${name}`, reading)]));
    this.traffic = rate('requests', activity.requests);
    this.calls = rates('calls');
    this.databaseCalls = rates('databases');
    this.onActivity(this.instance, activity);
  }
}
