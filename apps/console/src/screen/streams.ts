import type { StreamChoice } from '#libs/console-api';
import type { Turbine } from '../turbine/turbine.js';
import type { HostEvents } from './breaker-cards.js';

const LOOPBACK = new Set(['localhost', '127.0.0.1', '[::1]']);

/** Turbine labels a host `<service> at <address>`, or by its address alone if it is not from the registry. */
function placeOf(label: string): { service: string; address: string } {
  const at = label.lastIndexOf(' at ');
  return at < 0 ? { service: label, address: label } : { service: label.slice(0, at), address: label.slice(at + 4) };
}

/** The latest events of each host that Turbine follows, with the ids of the streams that it is part of. */
export function followedHosts(turbine: Turbine): (HostEvents & { readonly streamIds: string[] })[] {
  const byLabel = new Map<string, HostEvents & { streamIds: string[] }>();
  for (const { name } of turbine.status()) {
    for (const { label, events } of turbine.cluster(name)?.hostEvents() ?? []) {
      const place = placeOf(label);
      const host = byLabel.get(label) ?? { ...place, events, streamIds: [`instance:${place.address}`] };
      host.streamIds.push(`cluster:${name}`);
      byLabel.set(label, host);
    }
  }
  return [...byLabel.values()];
}

export function streamChoices(turbine: Turbine): StreamChoice[] {
  const clusters = turbine.status();
  const hosts = new Map(clusters.flatMap((cluster) => cluster.hosts).map((host) => [host.label, host]));
  return [
    ...clusters.map(({ name }) => ({
      id: `cluster:${name}`,
      label: `Cluster ${name}`,
      url: `/turbine.stream?cluster=${encodeURIComponent(name)}`,
    })),
    ...[...hosts.values()].map((host) => ({ ...host, id: `instance:${placeOf(host.label).address}` })),
  ];
}

/**
 * The choice that a dashboard's `?stream=` means. The address is only compared, and never fetched. A loopback name
 * stands for any host, since under Compose a browser knows an instance only by its published port.
 */
export function findStream(given: string, choices: readonly StreamChoice[], ownHost: string): StreamChoice | undefined {
  const own = URL.parse(`http://${ownHost}`);
  const url = URL.parse(/^(https?:\/)?\//i.test(given) ? given : `http://${given}`, own?.href);
  if (!url) return undefined;
  const isLocal = LOOPBACK.has(url.hostname);
  const instances = choices.filter(({ id }) => id.startsWith('instance:'));
  const withHost = (fits: (known: URL) => boolean): StreamChoice | undefined =>
    instances.find((choice) => fits(new URL(choice.url)));

  if (url.pathname.endsWith('/turbine.stream')) {
    const isOwn = url.port === own?.port && (isLocal || url.hostname === own.hostname);
    const id = `cluster:${url.searchParams.get('cluster') || 'default'}`.toLowerCase();
    return isOwn ? choices.find((choice) => choice.id.toLowerCase() === id) : undefined;
  }
  return withHost(({ host }) => host === url.host) ?? withHost(({ port }) => isLocal && port === url.port);
}
