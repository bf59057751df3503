/** One running copy of a service, as those who call it see it. */
export interface ServiceInstance {
  readonly id: string;
  /** The service's name in lower case. */
  readonly serviceId: string;
  readonly host: string;
  readonly port: number;
  readonly secure: boolean;
  readonly status: string;
  readonly zone?: string;
  readonly metadata: Readonly<Record<string, string>>;
}

/** The label of the platform's own servers in the registry. A gateway routes to one only where a route names it. */
export const PLATFORM_LABEL = 'tarmac.platform';

/** The setting that gives an app that label. */
export const PLATFORM_SERVER = { [`eureka.instance.metadata-map.${PLATFORM_LABEL}`]: true } as const;

/** Says where services run. It answers from memory, so it may be asked on every call. */
export abstract class Discovery {
  /** The names, in lower case, of the services that have an instance to call. */
  abstract services(): readonly string[];
  /** The instances that are UP. The same array is returned until they change. */
  abstract instances(serviceId: string): readonly ServiceInstance[];
  /** Returns the function that stops listening. */
  abstract onChange(listener: () => void): () => void;
}
