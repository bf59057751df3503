import { z } from 'zod';
import { duration, relaxed } from '#libs/config';
import { CodedError } from '#libs/core';
import { describeDuration } from './describe.js';
import { APP_KINDS, DIRECTIONS, type Effect, type Fault, FAULT_KINDS, type FaultKind, LINK_KINDS } from './fault.js';
import { isOnlyALink, isSharedName, LINK_NAMES, type LinkName, linkNamed } from './links/link-names.js';

export const LONGEST_FAULT_MS = 3_600_000;
const DEFAULT_FOR_MS = 300_000;
const LONGEST_LATENCY_MS = 300_000;
const LONGEST_BURN_MS = 10_000;

export class FaultError extends CodedError<'BAD_FAULT'> {
  /** `key` is the one at fault, if one is. */
  constructor(
    message: string,
    readonly key?: string,
  ) {
    super('BAD_FAULT', message);
  }
}

/** Headers, forms, files and flags all bring their numbers as text. */
function numberOf(input: unknown): unknown {
  const [, digits, percent] = (typeof input === 'string' && /^\s*(-?(?:\d*\.)?\d+)(%?)\s*$/.exec(input)) || [];
  return digits === undefined ? input : Number(digits) / (percent ? 100 : 1);
}

function whole(least: number, most: number): z.ZodType<number> {
  const error = `must be a whole number from ${least} to ${most}`;
  return z.preprocess(numberOf, z.int(error).min(least, error).max(most, error));
}

/** Spring's durations have no fractions, but people write `1.5s`. */
function withoutFraction(input: unknown): unknown {
  if (typeof input === 'number') return Math.round(input);
  return typeof input === 'string' ? input.replace(/^(\d+\.\d+)s$/, 'PT$1S') : input;
}

export function durationWithin(leastMs: number, mostMs: number): z.ZodType<number> {
  const error = `must be from ${describeDuration(leastMs)} to ${describeDuration(mostMs)}`;
  return z.preprocess(
    withoutFraction,
    duration().refine((ms) => ms >= leastMs && ms <= mostMs, error),
  );
}

const RATE = 'must be from 0 to 1, or a percentage such as 50%';
const NAME = 'must be a name of at most 200 characters, without spaces';
const PATH = 'must be a pattern such as /fares/** of at most 500 characters, without a query';
const name = z
  .union([z.string(), z.int().transform(String)], NAME)
  .pipe(z.string().regex(/^[^\s\p{C}]{1,200}$/u, NAME));

const schema = z.object({
  service: name.transform((text) => text.toLowerCase()).optional(),
  from: name.transform((text) => text.toLowerCase()).optional(),
  instance: name.optional(),
  path: z
    .string(PATH)
    .regex(/^\/[^\p{C}=]{0,499}$/u, PATH)
    .optional(),
  kind: z.enum(FAULT_KINDS, `must be one of ${FAULT_KINDS.join(', ')}`).optional(),
  direction: z.enum(DIRECTIONS, `must be one of ${DIRECTIONS.join(', ')}`).optional(),
  rate: z.preprocess(numberOf, z.number(RATE).min(0, RATE).max(1, RATE)).default(1),
  for: durationWithin(1, LONGEST_FAULT_MS).default(DEFAULT_FOR_MS),
  seed: whole(0, 2 ** 32 - 1).optional(),
  latency: durationWithin(0, LONGEST_LATENCY_MS).optional(),
  jitter: durationWithin(0, LONGEST_LATENCY_MS).optional(),
  status: whole(400, 599).optional(),
  bytesPerSecond: whole(1, 100_000_000).optional(),
  burn: durationWithin(1, LONGEST_BURN_MS).optional(),
});

type Given = z.infer<typeof schema>;

const KEYS = Object.keys(schema.shape);

/** The kind that comes closest at the other level. */
const COUNTERPARTS: Partial<Record<FaultKind, FaultKind>> = {
  hang: 'black-hole',
  'black-hole': 'hang',
  'slow-body': 'bandwidth',
  bandwidth: 'slow-body',
};

const shown = (value: unknown): string => String(JSON.stringify(value)).slice(0, 80);

function readKeys(input: unknown): Given {
  if (typeof input !== 'object' || input === null || Array.isArray(input)) {
    throw new FaultError('A fault is a set of keys, such as {"service": "orders", "latency": "2s"}');
  }
  const values: Record<string, unknown> = {};
  for (const [written, value] of Object.entries(input)) {
    const key = KEYS.find((known) => relaxed(known) === relaxed(written));
    if (!key) throw new FaultError(`A fault has no key ${shown(written)}. Its keys: ${KEYS.join(', ')}`, written);
    if (value !== null) values[key] = value;
  }
  const { data, error } = schema.safeParse(values);
  if (data) return data;
  const key = String(error.issues[0]?.path[0]);
  throw new FaultError(`${key} is ${shown(values[key])}, but ${error.issues[0]?.message}`, key);
}

const counterpart = (kind: FaultKind | undefined): string =>
  kind && COUNTERPARTS[kind] ? `. The nearest kind is ${COUNTERPARTS[kind]}` : '';

/** The link that the fault is on, if it is at TCP level. The platform's own services take faults at both levels. */
function linkOf({ service = '', from, direction, kind }: Given): LinkName | undefined {
  const link = linkNamed(service);
  const key = kind === 'bandwidth' || kind === 'black-hole' ? 'kind' : direction && 'direction';
  if (link) return key || from !== undefined || isOnlyALink(service) ? link : undefined;
  if (!key) return undefined;
  const what = key === 'kind' ? `The kind ${kind}` : 'A direction';
  throw new FaultError(
    `${what} is for a link, so service must be one of ${LINK_NAMES.join(', ')}${counterpart(kind)}`,
    key,
  );
}

function checkOnLink(given: Given, kind: FaultKind): void {
  const level = `A fault on the link to ${given.service} acts on TCP`;
  if (!LINK_KINDS.some((known) => known === kind)) {
    const key = (['status', 'burn'] as const).find((each) => given[each] !== undefined) ?? 'kind';
    throw new FaultError(
      `${level}, so its kind is one of ${LINK_KINDS.join(', ')}, and not ${kind}${counterpart(kind)}`,
      key,
    );
  }
  if (given.path !== undefined) throw new FaultError(`${level}, so it has no path`, 'path');
  const wait = (['latency', 'jitter'] as const).find((key) => given[key]);
  if (wait && (kind === 'reset' || kind === 'black-hole'))
    throw new FaultError(`${level}, where the kind ${kind} has no ${wait}`, wait);
}

function kindOf(given: Given, link: LinkName | undefined): FaultKind {
  const kindOfKey = [
    ['status', 'error'],
    ['bytesPerSecond', link && given.kind !== 'slow-body' ? 'bandwidth' : 'slow-body'],
    ['burn', 'cpu'],
  ] as const;
  const implied = kindOfKey.filter(([key]) => given[key] !== undefined);
  const kind = given.kind ?? implied[0]?.[1] ?? ((given.latency ?? given.jitter) === undefined ? undefined : 'latency');
  if (!kind)
    throw new FaultError(
      link || isSharedName(given.service)
        ? `Say what the fault does: give a latency, or one of the kinds ${LINK_KINDS.join(', ')}`
        : `Say what the fault does: give a latency, a status, or one of the kinds ${APP_KINDS.join(', ')}`,
    );
  if (link) checkOnLink(given, kind);
  for (const [key, owner] of implied) {
    if (owner !== kind)
      throw new FaultError(`${key} belongs to a fault of the kind ${owner}, and this one is ${kind}`, key);
  }
  const misplaced = (['path', 'from', 'latency', 'jitter'] as const).find((key) => given[key] !== undefined);
  if (kind === 'heartbeats' && misplaced) throw new FaultError(`Lost heartbeats have no ${misplaced}`, misplaced);
  return kind;
}

function effectOf(kind: FaultKind, { status = 500, bytesPerSecond = 512, burn = 200 }: Given): Effect {
  if (kind === 'error') return { kind, status };
  if (kind === 'slow-body' || kind === 'bandwidth') return { kind, bytesPerSecond };
  return kind === 'cpu' ? { kind, burnMs: burn } : { kind };
}

/** Checks a fault from outside. The API, the command, the file and the header all write it with the same keys. */
export function parseFault(input: unknown): Fault {
  const given = readKeys(input);
  const link = linkOf(given);
  const kind = kindOf(given, link);
  const { service, from, direction = 'both', instance, path, rate, seed, jitter = 0 } = given;
  const latencyMs = given.latency ?? (kind === 'latency' && jitter === 0 ? 1000 : 0);
  return {
    ...effectOf(kind, given),
    service,
    ...(from !== undefined && { from }),
    ...(link && { link, direction }),
    instance,
    path,
    rate,
    seed,
    forMs: given.for,
    latencyMs,
    jitterMs: jitter,
  };
}

/** For a file or a header, which an app reads by itself: it knows its port, but not what others call it. */
export function parseFaultByPort(input: unknown): Fault {
  const fault = parseFault(input);
  if (fault.instance === undefined || /^\d{1,5}$/.test(fault.instance)) return fault;
  throw new FaultError(`instance is ${shown(fault.instance)}, but here it must be a port`, 'instance');
}

/** `redis` and the like mean the link to that server, unless a service of the user's has the name. */
export function withLinkMeant(fault: Fault, isService: (name: string) => boolean): Fault {
  if (fault.link || !isSharedName(fault.service) || isService(fault.service ?? '')) return fault;
  const kind = fault.kind === 'slow-body' ? 'bandwidth' : fault.kind;
  return parseFault({ ...writeFault(fault), kind, direction: 'both' });
}

/** The way back from `parseFault`, for sending a fault on. */
export function writeFault(fault: Fault): Record<string, unknown> {
  const { service, from, direction, instance, path, kind, rate, seed } = fault;
  return {
    ...{ service, instance, path, kind, rate, seed, for: fault.forMs },
    ...(from !== undefined && { from }),
    ...(direction && { direction }),
    ...(kind !== 'heartbeats' && { latency: fault.latencyMs, jitter: fault.jitterMs }),
    ...(fault.kind === 'error' && { status: fault.status }),
    ...('bytesPerSecond' in fault && { bytesPerSecond: fault.bytesPerSecond }),
    ...(fault.kind === 'cpu' && { burn: fault.burnMs }),
  };
}
