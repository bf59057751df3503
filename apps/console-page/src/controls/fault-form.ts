import { signal } from '@preact/signals';

/** These befall a whole instance, so a path means nothing to them. */
const NOT_BY_REQUEST = ['database', 'heartbeats'];

/** What the Faults panel's fields say about the next fault. */
export class FaultForm {
  readonly aim = signal('direct-flight-cost-service');
  readonly rate = signal('1');
  readonly latency = signal('2s');
  readonly jitter = signal('');
  readonly status = signal('500');
  readonly lasts = signal('5m');
  readonly path = signal('');
  readonly seed = signal('');

  requestFor(kind: string, { service, instance }: { service: string; instance?: string }): object {
    return {
      service,
      instance,
      kind,
      rate: Number(this.rate.value),
      for: this.lasts.value,
      seed: this.seed.value === '' ? undefined : Number(this.seed.value),
      path: NOT_BY_REQUEST.includes(kind) ? undefined : this.path.value.trim() || undefined,
      ...(kind === 'latency' && { latency: this.latency.value, jitter: this.jitter.value || undefined }),
      ...(kind === 'error' && { status: Number(this.status.value) }),
    };
  }
}
