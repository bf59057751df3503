export interface Address {
  readonly host: string;
  readonly port: number;
  readonly secure?: boolean;
}

/**
 * What an error says about a host. `unreachable`: no connection could be made, so nothing was sent. `broken` and
 * `silent` (a timeout) may have come after the host acted. `none`: the host is not to blame.
 */
export type Fault = 'unreachable' | 'broken' | 'silent' | 'none';

/** All that a pool knows of a protocol. */
export interface Connector<H, Connection> {
  open(host: H): Promise<Connection>;
  close(connection: Connection): void;
  faultOf(error: unknown): Fault;
  /** Whether an idle connection still works. It is assumed to unless this is given. */
  isUsable?(connection: Connection): boolean;
  /** Resolves if a host that is marked down answers again. Opening a connection is the test unless this is given. */
  probe?(host: H): Promise<void>;
  /** Makes a primed connection ready for its first call. */
  warm?(connection: Connection): Promise<void>;
}
