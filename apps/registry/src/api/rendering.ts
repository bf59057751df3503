import type { IncomingHttpHeaders } from 'node:http';
import type { FastifyReply } from 'fastify';
import { writeInstance } from '#libs/discovery';
import type { Lease } from '../leases/lease.js';
import { writeXml } from './xml.js';

export interface Format {
  readonly syntax: 'json' | 'xml';
  readonly compact: boolean;
}

interface Listing {
  readonly version: number;
  readonly hashcode: string;
  readonly leases: readonly Lease[];
}

/** What a caller needs to reach an instance. */
const COMPACT_FIELDS =
  'instanceId hostName app ipAddr status port securePort dataCenterInfo vipAddress secureVipAddress actionType asgName'.split(
    ' ',
  );

/** Eureka's default is XML, even for a caller that accepts anything. */
export function formatFor(headers: IncomingHttpHeaders): Format {
  const compact = String(headers['x-eureka-accept']).toLowerCase() === 'compact';
  return { syntax: headers.accept?.includes('json') ? 'json' : 'xml', compact };
}

export function sendDocument(reply: FastifyReply, render: (format: Format) => Buffer): void {
  const format = formatFor(reply.request.headers);
  reply.type(`application/${format.syntax}`).send(render(format));
}

function instanceOf(lease: Lease, { compact }: Format): object {
  const instance = writeInstance(lease.snapshot());
  if (!compact) return instance;
  const { lastUpdatedTimestamp } = lease.info;
  return { ...Object.fromEntries(COMPACT_FIELDS.map((field) => [field, instance[field]])), lastUpdatedTimestamp };
}

export function renderDocument(root: string, value: object, { syntax }: Format): Buffer {
  return Buffer.from(syntax === 'json' ? JSON.stringify({ [root]: value }) : writeXml(root, value));
}

export function renderInstance(lease: Lease, format: Format): Buffer {
  return renderDocument('instance', instanceOf(lease, format), format);
}

export function renderApplication(name: string, leases: readonly Lease[], format: Format): Buffer {
  return renderDocument('application', { name, instance: leases.map((lease) => instanceOf(lease, format)) }, format);
}

export function groupByApp(leases: readonly Lease[]): Map<string, Lease[]> {
  const groups = new Map<string, Lease[]>();
  for (const lease of leases) {
    const group = groups.get(lease.info.app);
    if (group) group.push(lease);
    else groups.set(lease.info.app, [lease]);
  }
  return groups;
}

export function renderApplications({ version, hashcode, leases }: Listing, format: Format): Buffer {
  const application = [...groupByApp(leases)].map(([name, group]) => ({
    name,
    instance: group.map((lease) => instanceOf(lease, format)),
  }));
  const applications = { versions__delta: String(version), apps__hashcode: hashcode, application };
  return renderDocument('applications', applications, format);
}
