/** A service of the user's may have one of these names too. */
const SHARED_NAMES = ['mongo', 'redis', 'rabbitmq'] as const;

/** What an app can have a link to. */
export const LINK_NAMES = ['postgres', ...SHARED_NAMES, 'registry', 'config-server', 'trace-store'] as const;

export type LinkName = (typeof LINK_NAMES)[number];

const OTHER_NAMES = new Map<string, LinkName>([
  ['service-discovery', 'registry'],
  ['log-tracing', 'trace-store'],
  ['zipkin', 'trace-store'],
]);

/** The link that leads to a fault's target. */
export const linkNamed = (target: string): LinkName | undefined =>
  LINK_NAMES.find((name) => name === target) ?? OTHER_NAMES.get(target);

/** Whether the target is no Tarmac app, so that only its links can be broken. */
export const isOnlyALink = (target: string): boolean => target === 'zipkin' || target === 'postgres';

export const isSharedName = (target: string | undefined): boolean => SHARED_NAMES.some((name) => name === target);
