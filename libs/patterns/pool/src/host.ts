export interface Host {
  /** Tells hosts apart. A host that comes back under the same id and address keeps its connections and its record. */
  readonly id: string;
  readonly host: string;
  readonly port: number;
  readonly secure?: boolean;
  /** The zone, or in Dyno's words the rack. */
  readonly zone?: string;
  /** The host's place on its rack's hash ring, for token-aware selection. */
  readonly token?: number;
}

/** The hosts as they are now. It is asked on every call, so it returns the same array until something changes. */
export type HostSupplier<H extends Host> = () => readonly H[];
