import { type BreakerCard, instanceName, type InstanceState, type ServiceMap, type Tone } from '#libs/console-api';
import { appNameOf, REGISTRY } from '#libs/sandbox';
import type { ControlEvent } from '../control/events.js';
import type { Activity, BreakerChange } from './instance-watch.js';
import { breakerName } from './service-map.js';
import type { TimelineEvent } from './timeline.js';

interface Place {
  readonly service: string;
  readonly address: string;
}

const NAMED_KEYS = 3;
/** Forcing a breaker changes these, and is told as a change of its state. */
const FORCE_KEY = /circuit-?breaker\.force-?(open|closed)$/i;

const CONTROL_TONES: Readonly<Record<string, Tone>> = {
  'fault-added': 'warn',
  'fault-removed': 'good',
  'fault-expired': 'good',
  healed: 'good',
  'not-healed': 'warn',
};

const INSTANCE_WORDS: Partial<Record<InstanceState, [Tone, string]>> = {
  down: ['bad', 'reports that it is unhealthy'],
  silent: ['bad', 'has stopped answering'],
};

function breakerWords({ from, to, reason }: BreakerChange, breaker: string): [Tone, string] | undefined {
  if (to === 'FORCED_OPEN') return ['warn', `Breaker ${breaker} was forced open: every call is refused.`];
  if (to === 'FORCED_CLOSED') return ['warn', `Breaker ${breaker} was forced closed: every call is let through.`];
  if (to === 'DISABLED') return ['warn', `Breaker ${breaker} was switched off.`];
  if (from.startsWith('FORCED') || from === 'DISABLED') {
    return ['info', `Breaker ${breaker} decides for itself again, and is ${to.toLowerCase().replace('_', ' ')}.`];
  }
  if (to === 'CLOSED') return ['good', `Breaker ${breaker} closed: ${reason}.`];
  // The start of a probe is left out, as its end follows within the timeout.
  if (to !== 'OPEN') return undefined;
  if (from === 'HALF_OPEN') {
    // Under Resilience4j's rules several probes decide, and they need not have failed.
    const lead = reason.startsWith('the probe ') ? 'Probe failed, so breaker' : 'Breaker';
    return ['warn', `${lead} ${breaker} stays open: ${reason}.`];
  }
  return ['bad', `Breaker ${breaker} opened: ${reason}.`];
}

/** Puts what the console sees into plain sentences for the timeline. */
export class Narrator {
  private listed: ReadonlyMap<string, Place> | undefined;
  private states = new Map<string, string>();
  private refused: readonly string[] = [];

  constructor(
    private readonly tell: (event: TimelineEvent) => void,
    private readonly services: () => ReadonlySet<string>,
  ) {}

  /** What was done to the sandbox. A forced breaker and a started app are told when their effect is seen. */
  control({ type, text, service, epochMs }: ControlEvent): void {
    const willRegister = type === 'process' && text.endsWith(' is up.') && service && service !== REGISTRY.service;
    if (type !== 'breaker-forced' && !willRegister) this.tell({ text, epochMs, tone: CONTROL_TONES[type] ?? 'info' });
  }

  registry(places: readonly Place[]): void {
    const before = this.listed;
    if (!before && places.length === 0) return;
    const now = (this.listed = new Map(places.map((place) => [`${place.service} ${place.address}`, place])));
    if (!before) return this.tell({ tone: 'info', text: 'The console started to follow the registry.' });
    for (const [key, place] of before) {
      if (now.has(key)) continue;
      const left = places.filter(({ service }) => service === place.service).length;
      const rest = `${left || 'None'} ${left > 1 ? 'are' : 'is'} left`;
      this.tell({ tone: 'bad', text: `Instance lost: ${this.name(place)} is no longer in the registry. ${rest}.` });
    }
    for (const [key, place] of now) {
      if (!before.has(key)) this.tell({ tone: 'good', text: `${this.name(place)} joined the registry.` });
    }
  }

  activity(
    place: Place,
    { breakerChanges, settingsChanges }: Pick<Activity, 'breakerChanges' | 'settingsChanges'>,
  ): void {
    for (const change of breakerChanges) {
      const breaker = this.breakerName(place.service, change.commandKey, change.group);
      const [tone, text] = breakerWords(change, breaker) ?? [];
      const topic = `${place.address} ${breaker}`;
      if (tone && text) this.tell({ tone, text, topic, epochMs: change.epochMs });
    }
    for (const { epochMs, keys: allKeys, override } of settingsChanges) {
      const keys = allKeys.filter((key) => !FORCE_KEY.test(key));
      // The console tells of a temporary setting when it makes one.
      if (keys.length === 0 || override === 'set') continue;
      const more = keys.length > NAMED_KEYS ? ` and ${keys.length - NAMED_KEYS} more` : '';
      const what = override ? 'A temporary setting has ended' : 'Config changed';
      const text = `${what} for ${appNameOf(place.service)}: ${keys.slice(0, NAMED_KEYS).join(', ')}${more}.`;
      this.tell({ tone: 'info', text, epochMs, topic: `settings ${place.service}`, isShared: true });
    }
  }

  /** Tells how the picture differs from the last. `mute` are the breakers that keep no history, as real Hystrix's. */
  picture({ nodes }: ServiceMap, mute: readonly BreakerCard[]): void {
    const before = this.states;
    this.states = new Map();
    const leftState = (key: string, state: string): string | undefined => {
      this.states.set(key, state);
      return before.get(key) === state ? undefined : before.get(key);
    };
    // With the registry gone, what it listed last is only a memory.
    const hasRegistry = !nodes.some(({ id, state }) => id === REGISTRY.service && state === 'down');
    for (const { id, label, kind, state, instances } of nodes) {
      const was = kind === 'database' ? leftState(id, state) : undefined;
      if (was && state === 'down') this.tell({ tone: 'bad', text: `${label} does not answer.` });
      if (was === 'down' && state === 'up') this.tell({ tone: 'good', text: `${label} answers again.` });
      for (const { address, state: now } of instances) {
        const left = leftState(`${id} ${address}`, now);
        const isBack = now === 'up' && (left === 'down' || left === 'silent');
        const [tone, words] = (isBack ? (['good', 'is well again'] as const) : INSTANCE_WORDS[now]) ?? [];
        const isListed = now === 'silent' && hasRegistry && this.listed?.has(`${id} ${address}`);
        const text = `${this.name({ service: id, address })} ${words}${isListed ? ', but is still in the registry' : ''}.`;
        if (left && tone) this.tell({ tone, text });
      }
    }
    for (const { service, name, group, state, errorPercent } of mute) {
      const from = leftState(`${service} ${name}`, state);
      if (!from) continue;
      const reason = state === 'OPEN' ? `${Math.round(errorPercent)}% of its calls failed` : 'a call succeeded';
      const change = { commandKey: name, group, from, to: state, reason, epochMs: 0 };
      const [tone, text] = breakerWords(change, this.breakerName(service, name, group)) ?? [];
      if (tone && text) this.tell({ tone, text });
    }
  }

  /** The files and values that are refused now. */
  refusals(now: readonly string[]): void {
    const before = this.refused;
    this.refused = now;
    for (const text of now) if (!before.includes(text)) this.tell({ tone: 'bad', text });
    if (before.length > 0 && now.length === 0) this.tell({ tone: 'good', text: 'No file is refused any more.' });
  }

  /** Under Compose replicas share a port, and on one machine they share a host. */
  private name({ service, address }: Place): string {
    return instanceName(appNameOf(service), address);
  }

  private breakerName(service: string, name: string, group: string): string {
    return breakerName({ service, name, group }, this.services());
  }
}
