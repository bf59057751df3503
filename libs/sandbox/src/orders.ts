export type InstanceState = 'starting' | 'running' | 'stopping' | 'stopped' | 'killed' | 'crashed';

export interface ControlAddress {
  readonly port: number;
  readonly token: string;
}

/** One row of `tarmac status`. */
export interface ProcessStatus {
  readonly app: string;
  readonly port: number;
  readonly pid: number | null;
  readonly state: InstanceState;
}

/** What the commands ask of the launcher. It answers each with the status rows, once the order has been carried out. */
export type Order =
  | { readonly action: 'status' | 'down' }
  | { readonly action: 'start' | 'stop' | 'kill'; readonly app: string; readonly port?: number }
  | { readonly action: 'scale'; readonly app: string; readonly count: number };
