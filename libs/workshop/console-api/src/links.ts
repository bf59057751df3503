export interface LinkName {
  /** As faults name it. */
  readonly name: string;
  readonly label: string;
  /** The ids that what it leads to can have on the map. */
  readonly nodes: readonly string[];
}

/** The links that can be broken at TCP level. */
export const LINKS: readonly LinkName[] = [
  { name: 'registry', label: 'registry', nodes: ['service-discovery'] },
  { name: 'config-server', label: 'config-server', nodes: ['config-server'] },
  { name: 'trace-store', label: 'trace-store', nodes: ['log-tracing', 'zipkin'] },
  { name: 'postgres', label: 'PostgreSQL', nodes: ['db:postgresql'] },
  { name: 'mongo', label: 'MongoDB', nodes: ['db:mongodb'] },
  { name: 'redis', label: 'Redis', nodes: ['db:redis'] },
  { name: 'rabbitmq', label: 'RabbitMQ', nodes: ['db:rabbitmq'] },
];
