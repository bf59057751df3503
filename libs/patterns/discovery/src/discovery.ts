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

/** Says where services run. It answers from memory, so it may be asked on every call. */
export abstract class Discovery {
  /** The names, in lower case, of the services that have an instance to call. */
  abstract services(): readonly string[];
  /** The instances that are UP. The same array is returned until they change. */
  abstract instances(serviceId: string): readonly ServiceInstance[];
  /** Returns the function that stops listening. */
  abstract onChange(listener: () => void): () => void;
}
