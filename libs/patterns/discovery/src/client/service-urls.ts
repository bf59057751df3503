import { type SettingsView, splitList } from '#libs/config';
import { clientSettings, instanceSettings } from './settings.js';

const DEFAULT_URL = 'http://localhost:8761/eureka/';

/** Zones are map keys, and an environment variable cannot spell their case or their dashes. */
function entryOf(map: Readonly<Record<string, string>>, name: string): string | undefined {
  const loose = (key: string): string => key.toLowerCase().replace(/[-_.]/g, '');
  return Object.entries(map).find(([key]) => loose(key) === loose(name))?.[1];
}

function zonesOf(view: SettingsView): string[] {
  const { availabilityZones, region } = view.bind(clientSettings);
  return splitList(entryOf(availabilityZones, region) ?? '');
}

export function ownZone(view: SettingsView): string | undefined {
  return view.bind(instanceSettings).metadataMap['zone'] ?? zonesOf(view)[0];
}

/** The registries that the settings name, in the order to try them. Each URL ends in a slash. */
export function serviceUrls(view: SettingsView, otherwise: readonly string[] = [DEFAULT_URL]): string[] {
  const { serviceUrl, preferSameZoneEureka } = view.bind(clientSettings);
  const listed = zonesOf(view);
  const own = preferSameZoneEureka ? ownZone(view) : undefined;
  const ownIsServed = own !== undefined && (listed.includes(own) || entryOf(serviceUrl, own) !== undefined);
  const zones = [...(ownIsServed ? [own] : []), ...(listed.length > 0 ? listed : ['defaultZone'])];
  const fallback = entryOf(serviceUrl, 'defaultZone');
  const urls = zones.flatMap((zone) => splitList(entryOf(serviceUrl, zone) ?? fallback ?? ''));
  return [...new Set((urls.length > 0 ? urls : otherwise).map((url) => (url.endsWith('/') ? url : `${url}/`)))];
}
