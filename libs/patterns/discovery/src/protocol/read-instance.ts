import { CodedError } from '#libs/core';
import { z } from 'zod';
import { type InstanceInfo, type Port, STATUSES } from './instance-info.js';

// Clients differ in what they quote, and XML quotes everything, so each value is taken as text or in its own type.
const scalar = z.union([z.string(), z.number(), z.boolean()], 'must be text').transform(String);
const optional = <T>(schema: z.ZodType<T>): z.ZodType<T | undefined> =>
  schema.nullish().transform((value) => value ?? undefined);
const text = optional(scalar);
const flag = optional(scalar.transform((value) => value.toLowerCase() === 'true'));
const numeral = z.union([z.number(), z.string().trim().min(1).transform(Number)], 'must be a whole number');
const whole = optional(numeral.pipe(z.int('must be a whole number')));
const status = optional(scalar.transform((value) => STATUSES.find((one) => one === value.toUpperCase()) ?? 'UNKNOWN'));

/** An XML element with no children reads as empty text. */
const element = <T>(schema: z.ZodType<T>): z.ZodType<T | undefined> =>
  z.preprocess((value) => (value === '' ? {} : value), optional(schema));

const portNumber = numeral.pipe(z.int('must be a port').min(0, 'must be a port').max(65_535, 'must be a port'));
const port = z.preprocess(
  (value) => (typeof value === 'object' || value === undefined ? value : { $: value }),
  optional(z.object({ $: optional(portNumber), '@enabled': flag })),
);

const metadata = element(
  z
    .record(z.string(), text, 'must be a map of text values')
    .transform((map) => Object.entries(map).filter(([key]) => key !== '@class'))
    .transform((entries) => Object.fromEntries(entries.map(([key, value]) => [key, value ?? '']))),
);

const seconds = (otherwise: number): z.ZodType<number> =>
  whole.transform((value) => (value && value > 0 ? value : otherwise));
const timestamp = whole.transform((value) => value ?? 0);
const lease = z.object(
  {
    renewalIntervalInSecs: seconds(30),
    durationInSecs: seconds(90),
    registrationTimestamp: timestamp,
    lastRenewalTimestamp: timestamp,
    evictionTimestamp: timestamp,
    serviceUpTimestamp: timestamp,
  },
  'must be an object',
);

const schema = z.object(
  {
    instanceId: text,
    hostName: text,
    app: text,
    ipAddr: text,
    sid: text,
    status,
    overriddenStatus: status,
    overriddenstatus: status,
    port,
    securePort: port,
    countryId: whole,
    dataCenterInfo: element(z.object({ name: text, metadata }, 'must be an object')),
    leaseInfo: element(lease),
    metadata,
    appGroupName: text,
    homePageUrl: text,
    statusPageUrl: text,
    healthCheckUrl: text,
    secureHealthCheckUrl: text,
    vipAddress: text,
    secureVipAddress: text,
    asgName: text,
    lastUpdatedTimestamp: timestamp,
    lastDirtyTimestamp: whole,
    actionType: z.enum(['ADDED', 'MODIFIED', 'DELETED']).optional().catch(undefined),
  },
  'must be an object',
);

const invalid = (message: string): CodedError => new CodedError('INVALID_INSTANCE', message);
const withoutDepth = (key: string, value: unknown): unknown => (key && typeof value === 'object' ? '...' : value);
const filled = (value: string | undefined): string | undefined => (value?.trim() ? value : undefined);

function required(value: string | undefined, name: string): string {
  const present = filled(value);
  if (present === undefined) throw invalid(`Missing ${name}`);
  return present;
}

function portOf(given: z.infer<typeof port>, otherwise: Port): Port {
  return { number: given?.$ ?? otherwise.number, enabled: given?.['@enabled'] ?? otherwise.enabled };
}

/** Checks an instance that came over the wire, and fills in Eureka's defaults. Throws `INVALID_INSTANCE`. */
export function readInstance(input: unknown): InstanceInfo {
  const result = schema.safeParse(input, { reportInput: true });
  if (!result.success) {
    const problems = result.error.issues.slice(0, 5).map(({ path, input: value, message }) => {
      const shown = (JSON.stringify(value, withoutDepth) ?? 'missing').slice(0, 80);
      return `${['instance', ...path].join('.')} is ${shown}, but ${message}`;
    });
    throw invalid(problems.join('; '));
  }
  const given = result.data;
  const { dataCenterInfo: center } = given;
  // The checks come in Eureka's order and use its words, which some clients look for.
  required(filled(given.instanceId) ?? center?.metadata?.['instance-id'] ?? given.hostName, 'instanceId');
  const hostName = required(given.hostName, 'hostname');
  const ipAddr = required(given.ipAddr, 'ip address');
  const app = required(given.app, 'appName').toUpperCase();
  if (!center) throw invalid('Missing dataCenterInfo');
  const centerName = required(center.name, 'dataCenterInfo Name');
  const suffix = filled(given.metadata?.['instanceId']);
  const derivedId = suffix === undefined || suffix.startsWith(hostName) ? suffix : `${hostName}:${suffix}`;

  return {
    instanceId: filled(given.instanceId) ?? derivedId,
    hostName,
    app,
    ipAddr,
    sid: given.sid === 'na' || given.sid === 'unknown' ? undefined : given.sid,
    status: given.status ?? 'UP',
    overriddenStatus: given.overriddenStatus ?? given.overriddenstatus ?? 'UNKNOWN',
    port: portOf(given.port, { number: 7001, enabled: true }),
    securePort: portOf(given.securePort, { number: 7002, enabled: false }),
    countryId: given.countryId ?? 1,
    dataCenterInfo: centerName === 'Amazon' ? { name: centerName, metadata: center.metadata ?? {} } : { name: 'MyOwn' },
    leaseInfo: given.leaseInfo ?? lease.parse({}),
    metadata: given.metadata ?? {},
    appGroupName: given.appGroupName?.toUpperCase(),
    homePageUrl: given.homePageUrl,
    statusPageUrl: given.statusPageUrl,
    healthCheckUrl: given.healthCheckUrl,
    secureHealthCheckUrl: given.secureHealthCheckUrl,
    vipAddress: given.vipAddress,
    secureVipAddress: given.secureVipAddress,
    asgName: given.asgName,
    lastUpdatedTimestamp: given.lastUpdatedTimestamp,
    lastDirtyTimestamp: given.lastDirtyTimestamp,
    actionType: given.actionType,
  };
}
