/** Something that was done to the sandbox, for the timeline. */
export interface ControlEvent {
  readonly type:
    'fault-added' | 'fault-removed' | 'fault-expired' | 'process' | 'breaker-forced' | 'override' | 'healed';
  /** One plain sentence. */
  readonly text: string;
  readonly service?: string;
}

export type Announce = (event: ControlEvent) => void;
