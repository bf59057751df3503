import { type Fault, holderOf, isSharedName, LINK_NAMES, type LinkName, whyNoLink, withLinkMeant } from '#libs/chaos';
import { HttpError } from '#libs/nest';
import { appNameOf, CONSOLE, serviceNameOf, TRACE_STORE, ZIPKIN } from '#libs/sandbox';
import { checkTarget, type Instances, pickInstance } from './instances.js';
import type { RemoteInstance } from './remote-instance.js';

/** A fault with the sandbox's own names for its parties, and the instances that are to carry it out. */
interface Aim {
  readonly fault: Fault & { readonly service: string };
  readonly remotes: readonly RemoteInstance[];
  /** A line for each caller that is meant and cannot take it. */
  readonly problems: readonly string[];
}

/** What the sandbox calls the far end of a link. */
export function targetOfLink(link: LinkName, remotes: readonly RemoteInstance[]): string {
  const isZipkin = link === TRACE_STORE.name && remotes.some(({ location }) => location.service === ZIPKIN);
  return isZipkin ? ZIPKIN : serviceNameOf(link);
}

export const hasLink = ({ faults }: RemoteInstance, link: string): boolean => faults?.links.includes(link) ?? false;

const linksOf = (remotes: readonly RemoteInstance[]): string =>
  LINK_NAMES.filter((name) => remotes.some((remote) => hasLink(remote, name))).join(', ');

/** Whether the instance is one of the fault's target, or for a fault on a link one of the callers that it means. */
export function mayHold(remote: RemoteInstance, fault: Fault): boolean {
  const holder = holderOf(fault);
  return holder === undefined ? hasLink(remote, fault.link ?? '') : holder === remote.location.service;
}

/** Finds out whom a fault is for, or throws a refusal that says what there is instead. */
export async function aimFault(asked: Fault, instances: Instances): Promise<Aim> {
  if (isSharedName(asked.service)) await instances.refresh(asked.service);
  const fault = withLinkMeant(asked, (name) => instances.of(name).length > 0);
  if (fault.service === undefined)
    throw new HttpError(400, 'Name the service that the fault is for, such as "service": "cost-service"');
  const from = fault.from && serviceNameOf(fault.from);
  const callers = from ? await findCaller(from, instances) : undefined;
  const { service, remotes, problems } = fault.link
    ? await aimAtLink(fault.link, fault.instance, callers, instances)
    : await aimAtService(serviceNameOf(fault.service), fault.instance, instances);
  const instance = fault.instance !== undefined && remotes.length === 1 ? remotes[0]?.location.address : fault.instance;
  return { fault: { ...fault, service, instance, ...(from && { from }) }, remotes, problems };
}

/** An app whose faults are off neither names itself in its calls nor lets its links be broken. */
async function findCaller(from: string, instances: Instances): Promise<RemoteInstance[]> {
  if (from === CONSOLE.service)
    throw new HttpError(409, 'The console is where the sandbox is healed, so its calls take no faults');
  const callers = await instances.find(from);
  if (callers.some(({ faults }) => faults?.enabled)) return callers;
  const reason = callers[0]?.problem ?? 'has faults switched off. Set tarmac.faults.enabled=true';
  throw new HttpError(409, `A fault cannot be aimed at the calls of ${appNameOf(from)}. It ${reason}`);
}

type Found = Omit<Aim, 'fault'> & { readonly service: string };

async function aimAtService(service: string, instance: string | undefined, instances: Instances): Promise<Found> {
  checkTarget(service);
  const links = linksOf(instances.of());
  return {
    service,
    remotes: await instances.find(service, instance, links && `. Its apps have links to: ${links}`),
    problems: [],
  };
}

async function aimAtLink(
  link: LinkName,
  instance: string | undefined,
  callers: readonly RemoteInstance[] | undefined,
  instances: Instances,
): Promise<Found> {
  if (!callers) await instances.refresh();
  const among = callers ?? instances.of();
  const problemOf = ({ faults }: RemoteInstance): string | undefined => faults?.linkProblems[link];
  const linked = among.filter((remote) => hasLink(remote, link) || problemOf(remote));
  const caller = callers?.[0] && appNameOf(callers[0].location.service);
  if (linked.length === 0) {
    const links = linksOf(among) || 'none';
    const lack = caller ? whyNoLink(caller, link, undefined) : `No running app has a link to ${link}`;
    throw new HttpError(409, `${lack}. ${caller ? 'Its links' : 'Their links'}: ${links}`);
  }
  const meant = pickInstance(
    linked,
    instance,
    `${JSON.stringify(instance)} is no instance of ${caller ?? 'a caller'}. Those with a link to ${link} run at`,
  );
  const refusals = meant
    .filter((remote) => !hasLink(remote, link))
    .map((remote) => whyNoLink(appNameOf(remote.location.service), link, problemOf(remote)));
  const problems = [...new Set(refusals)];
  const remotes = meant.filter((remote) => hasLink(remote, link));
  if (remotes.length === 0) throw new HttpError(409, problems.join('. '));
  return { service: targetOfLink(link, instances.of()), remotes, problems };
}
