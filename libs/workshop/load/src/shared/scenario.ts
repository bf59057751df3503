import type { Mix } from './mix.js';

export interface Stage {
  readonly name: string;
  readonly startMs: number;
  readonly forMs: number;
  /** Arrivals a second, at the start and at the end. They differ in a ramp. */
  readonly fromRate: number;
  readonly toRate: number;
}

export interface ProcessEvent {
  readonly atMs: number;
  readonly action: 'kill' | 'stop' | 'start';
  readonly app: string;
  /** Which instance, from 1 in the order of their addresses. All of them if absent. */
  readonly nth?: number;
}

export interface FaultEvent {
  readonly atMs: number;
  readonly action: 'fault';
  /** As the console takes it. */
  readonly fault: { readonly service: string; readonly [key: string]: unknown };
  /** The one instance that holds it. On a link that is one of the caller's. */
  readonly holder?: { readonly app: string; readonly nth: number };
}

export type ScenarioEvent = FaultEvent | ProcessEvent;

/** Temporary settings, by app and then by key. */
export type AppSettings = Readonly<Record<string, Readonly<Record<string, string | number | boolean>>>>;

export type Measure = keyof typeof MEASURES;

export interface Expectation {
  readonly that: string;
  /** What to try if it fails. `{{actual}}` stands for what was measured. */
  readonly hint?: string;
  readonly measure: Measure;
  /** A stage's name. The whole run if absent. */
  readonly during?: string;
  /** The name of a request, a journey or a step. All arrivals if absent. */
  readonly request?: string;
  /** Whether the run ends as soon as the figures so far break it. */
  readonly abortOnFail?: boolean;
  /** Shares run from 0 to 1, and times are in milliseconds. */
  readonly atLeast?: number;
  readonly atMost?: number;
}

export interface Protection {
  readonly name: string;
  /** The settings that switch it off. */
  readonly off: AppSettings;
}

/** One of several ways to set the sandbox up. Each gets a run of its own. */
export interface NamedVariant {
  readonly name: string;
  readonly settings: AppSettings;
  /** Beside the scenario's own. */
  readonly expect: readonly Expectation[];
}

export interface Scenario extends Mix {
  readonly name: string;
  readonly about: string;
  readonly forMs: number;
  readonly stages: readonly Stage[];
  /** In order of time. */
  readonly events: readonly ScenarioEvent[];
  readonly settings: AppSettings;
  readonly protection?: Protection;
  readonly variants?: readonly NamedVariant[];
  readonly expect: readonly Expectation[];
}

export const MEASURES = {
  served: { unit: 'count', label: 'pages served' },
  failed: { unit: 'share', label: 'failed pages' },
  degraded: { unit: 'share', label: 'pages from a fallback' },
  limited: { unit: 'share', label: 'pages refused with 429' },
  p50: { unit: 'time', label: 'median latency' },
  p95: { unit: 'time', label: 'p95 latency' },
  p99: { unit: 'time', label: 'p99 latency' },
  live: { unit: 'share', label: 'live fares' },
  stale: { unit: 'share', label: 'stale fares' },
  missing: { unit: 'share', label: 'missing fares' },
  breakerOpen: { unit: 'share', label: 'time with a breaker open' },
  faultHits: { unit: 'count', label: 'calls hit by a fault' },
} as const;

export function stageAt({ stages }: Scenario, atMs: number): Stage | undefined {
  return stages.find(({ startMs, forMs }) => atMs >= startMs && atMs < startMs + forMs);
}

/** Faults and settings expire after an hour at the latest, and must outlast the run. */
const LONGEST_RUN_MS = 55 * 60_000;
export const HIGHEST_RATE = 50_000;
export const MOST_VARIANTS = 8;
const LONGEST_LIST = 100;
const MS_PER_UNIT: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000 };

export type Path = readonly (string | number)[];

export class ScenarioError extends Error {
  readonly path: Path;

  constructor(path: Path, problem: string) {
    const place = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`)).join('');
    super(`${place.slice(1) || 'The scenario'} ${problem}`);
    this.path = path;
  }
}

/** A value from the file, which knows its place. k6 can load no schema library, and both runners must agree. */
export class Field {
  readonly value: unknown;
  readonly path: Path;

  constructor(value: unknown, path: Path) {
    this.value = value;
    this.path = path;
  }

  refuse(rule: string): never {
    const shown = this.value === undefined ? 'missing' : JSON.stringify(this.value).slice(0, 80);
    throw new ScenarioError(this.path, `is ${shown}, but must be ${rule}`);
  }

  private written(): string {
    return typeof this.value === 'string' ? this.value : '';
  }

  optional(): Field | undefined {
    return this.value === undefined || this.value === null ? undefined : this;
  }

  entries(): [string, Field][] {
    const { value, path } = this;
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return this.refuse('a set of keys');
    return Object.entries(value).map(([key, item]) => [key, new Field(item, [...path, key])]);
  }

  keys<Key extends string>(...known: Key[]): Record<Key, Field> {
    const given = new Map(this.entries());
    for (const [key, { path }] of given) {
      if (!known.includes(key as Key))
        throw new ScenarioError(path, `is not a key here. These are: ${known.join(', ')}`);
    }
    const fields = known.map((key) => [key, given.get(key) ?? new Field(undefined, [...this.path, key])]);
    return Object.fromEntries(fields) as Record<Key, Field>;
  }

  list(least: number, most: number = LONGEST_LIST): Field[] {
    const { value, path } = this;
    const fits = Array.isArray(value) && value.length >= least && value.length <= most;
    if (!fits) return this.refuse(`a list of ${least} to ${most} entries`);
    return value.map((item, index) => new Field(item, [...path, index]));
  }

  text(): string {
    const text = typeof this.value === 'string' ? this.value.trim().replace(/\s+/g, ' ') : '';
    const isPrintable = [...text].every((letter) => letter >= ' ' && (letter < '\x7f' || letter > '\x9f'));
    return text !== '' && text.length <= 1000 && isPrintable ? text : this.refuse('a text of 1 to 1000 characters');
  }

  /** An app's name, which becomes part of a URL. */
  name(): string {
    if (typeof this.value === 'string' && /^\w[\w.-]{0,99}$/.test(this.value)) return this.value;
    return this.refuse('a name of at most 100 letters, digits, dots, dashes and underscores');
  }

  /** The name of a stage or a request, in any language. It also stands in k6's selectors, such as `{stage:name}`, where some signs cannot. */
  label(): string {
    const label = this.text();
    if (label.length <= 100 && !/[{}:,'"]/.test(label)) return label;
    return this.refuse('a name of at most 100 characters, without braces, colons, commas or quotes');
  }

  oneOf<Choice extends string>(choices: readonly Choice[]): Choice {
    const given = typeof this.value === 'string' ? this.value.trim().replace(/\s+/g, ' ') : this.value;
    return choices.find((choice) => choice === given) ?? this.refuse(`one of ${choices.join(', ')}`);
  }

  whole(least: number, most: number): number {
    const { value } = this;
    if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
    return this.refuse(`a whole number from ${least} to ${most}`);
  }

  flag(): boolean {
    return typeof this.value === 'boolean' ? this.value : this.refuse('true or false');
  }

  timeMs(): number {
    const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?(ms|s|m)$/.exec(this.written()) ?? [];
    if (this.value === 0) return 0;
    return amount
      ? Math.round(Number(amount) * (MS_PER_UNIT[unit] ?? 1))
      : this.refuse('a time such as 500ms, 8s or 2m');
  }

  share(): number {
    const [, percent] = /^(\d+(?:\.\d+)?) ?%$/.exec(this.written()) ?? [];
    const share = percent === undefined ? this.value : Number(`${percent}e-2`);
    return typeof share === 'number' && share >= 0 && share <= 1 ? share : this.refuse('from 0% to 100%, or 0 to 1');
  }
}

function readStages(list: Field): Stage[] {
  const stages: Stage[] = [];
  let startMs = 0;
  for (const item of list.list(1)) {
    const given = item.keys('name', 'for', 'rate', 'rampTo');
    const name = given.name.optional()?.label() ?? `stage-${stages.length + 1}`;
    if (stages.some((other) => other.name === name)) given.name.refuse('a name that no other stage has');
    const forMs = given.for.timeMs();
    if (forMs < 1000) given.for.refuse('at least 1s');
    if (startMs + forMs > LONGEST_RUN_MS) given.for.refuse('short enough for all stages to end within 55m');
    const rampTo = given.rampTo.optional()?.whole(0, HIGHEST_RATE);
    const inherited = rampTo !== undefined && !given.rate.optional();
    const fromRate = inherited ? (stages[stages.length - 1]?.toRate ?? 0) : given.rate.whole(0, HIGHEST_RATE);
    stages.push({ name, startMs, forMs, fromRate, toRate: rampTo ?? fromRate });
    startMs += forMs;
  }
  return stages;
}

/** The targets of faults on links. k6 cannot load the library that knows them. */
const LINK =
  /^(postgres|mongo|redis|rabbitmq|registry|service-discovery|config-server|trace-store|log-tracing|zipkin)$/i;

const ACTIONS = ['fault', 'kill', 'stop', 'start'] as const;

function readEvent(item: Field, runMs: number): ScenarioEvent {
  const given = item.keys('at', ...ACTIONS, 'nth');
  const atMs = given.at.timeMs();
  if (atMs >= runMs) given.at.refuse(`before the end of the last stage, at ${runMs / 1000}s`);
  const [action, another] = ACTIONS.filter((key) => given[key].optional());
  if (!action || another) throw new ScenarioError(item.path, `must have exactly one of ${ACTIONS.join(', ')}`);
  const nth = given.nth.optional()?.whole(1, 100);
  if (action !== 'fault') return { atMs, action, app: given[action].name(), nth };
  const keys = Object.fromEntries(given.fault.entries().map(([key, { value }]) => [key, value]));
  if ('instance' in keys) given.nth.optional()?.refuse('left out, as the fault names its `instance`');
  const service = new Field(keys['service'], [...given.fault.path, 'service']).name();
  const app = typeof keys['from'] === 'string' && LINK.test(service) ? keys['from'] : service;
  return { atMs, action, fault: { ...keys, service }, ...(nth && { holder: { app, nth } }) };
}

function readSettings(field: Field): AppSettings {
  const scalar = (item: Field): string | number | boolean =>
    typeof item.value === 'string' || typeof item.value === 'number' || typeof item.value === 'boolean'
      ? item.value
      : item.refuse('a text, a number, true or false. Write nested keys with dots');
  return Object.fromEntries(
    field.entries().map(([app, keys]) => {
      const values = keys.entries().map(([key, item]) => [key, scalar(item)] as const);
      if (values.length === 0) keys.refuse('at least one setting');
      return [new Field(app, keys.path).name(), Object.fromEntries(values)];
    }),
  );
}

function readProtection(field: Field): Protection {
  const { name, off } = field.keys('name', 'off');
  if (off.entries().length === 0) off.refuse('the settings of at least one app');
  return { name: name.text(), off: readSettings(off) };
}

function readExpectation(item: Field, stages: readonly Stage[], { requests }: Mix): Expectation {
  const given = item.keys('that', 'measure', 'during', 'request', 'atLeast', 'atMost', 'abortOnFail', 'hint');
  const measure = given.measure.oneOf(Object.keys(MEASURES) as Measure[]);
  const [atLeast, atMost] = [given.atLeast.optional(), given.atMost.optional()].map((bound) => {
    if (MEASURES[measure].unit === 'count') return bound?.whole(0, 1e9);
    return MEASURES[measure].unit === 'time' ? bound?.timeMs() : bound?.share();
  });
  if (atLeast === undefined && atMost === undefined) throw new ScenarioError(item.path, 'must have atLeast or atMost');
  if ((atLeast ?? 0) > (atMost ?? Infinity)) given.atMost.refuse('no less than atLeast');
  const during = given.during.optional()?.oneOf(stages.map(({ name }) => name));
  if (!requests) given.request.optional()?.refuse('left out, as the scenario has no `requests`');
  if (measure === 'breakerOpen' || measure === 'faultHits')
    given.request.optional()?.refuse(`left out, as ${measure} is measured for the whole sandbox`);
  const names = new Set(requests?.flatMap((journey) => [journey, ...journey.steps].map(({ name }) => name)));
  const request = given.request.optional()?.oneOf([...names]);
  const that = given.that.optional()?.text() ?? (request === undefined ? measure : `${measure} of ${request}`);
  const hint = given.hint.optional()?.text();
  if (/\{\{(?!actual\}\})/.test(hint ?? '')) given.hint.refuse('a text with no placeholder but {{actual}}');
  return { that, hint, measure, during, request, atLeast, atMost, abortOnFail: given.abortOnFail.optional()?.flag() };
}

function readVariants(list: Field, stages: readonly Stage[], mix: Mix): NamedVariant[] {
  const variants: NamedVariant[] = [];
  for (const item of list.list(2, MOST_VARIANTS)) {
    const given = item.keys('name', 'settings', 'expect');
    const name = given.name.label();
    if (variants.some((other) => other.name.toLowerCase() === name.toLowerCase()))
      given.name.refuse('a name that no other variant has');
    const expect = (given.expect.optional()?.list(0) ?? []).map((each) => readExpectation(each, stages, mix));
    variants.push({ name, settings: given.settings.optional() ? readSettings(given.settings) : {}, expect });
  }
  return variants;
}

const MIX_KEYS = ['requests', 'csv', 'seed'] as const;

export type MixFields = Record<(typeof MIX_KEYS)[number], Field>;

function flightPageOnly(given: MixFields & { variants: Field }): Mix {
  const key = [...MIX_KEYS, 'variants' as const].find((each) => given[each].optional());
  if (!key) return {};
  throw new ScenarioError([key], 'is not for k6/main.ts. `tarmac load <scenario> --k6` prints a script that has it');
}

/**
 * Checks the content of a scenario file. Throws a `ScenarioError` at the first thing that is wrong. Without `readMix`,
 * as under k6/main.ts, it can have no requests of its own, and no variants.
 */
export function parseScenario(
  name: string,
  content: unknown,
  readMix: typeof flightPageOnly = flightPageOnly,
): Scenario {
  const given = new Field(content, []).keys(
    'about',
    'stages',
    'events',
    'settings',
    'protection',
    'variants',
    'expect',
    ...MIX_KEYS,
  );
  const mix = readMix(given);
  const stages = readStages(given.stages);
  const forMs = stages.reduce((sum, stage) => sum + stage.forMs, 0);
  const events = (given.events.optional()?.list(0) ?? []).map((item) => readEvent(item, forMs));
  return {
    name,
    about: given.about.optional()?.text() ?? '',
    ...mix,
    forMs,
    stages,
    events: events.sort((a, b) => a.atMs - b.atMs),
    settings: given.settings.optional() ? readSettings(given.settings) : {},
    protection: given.protection.optional() && readProtection(given.protection),
    ...(given.variants.optional() && { variants: readVariants(given.variants, stages, mix) }),
    expect: given.expect.list(1).map((item) => readExpectation(item, stages, mix)),
  };
}
