import { signal } from '@preact/signals';
import { createRef } from 'preact';
import type { Aim } from './aims.js';

/** These befall a whole instance, so a path means nothing to them. */
const NOT_BY_REQUEST = ['database', 'heartbeats'];

/** What the Faults panel's fields say about the next fault. */
export class FaultForm {
  /** Only the user changes it. If what it names goes away, the form says so. */
  readonly aim = signal<Aim>({ text: 'cost-service', service: 'direct-flight-cost-service' });
  readonly rate = signal('1');
  readonly latency = signal('2s');
  readonly jitter = signal('');
  readonly status = signal('500');
  readonly bytesPerSecond = signal('1000');
  readonly direction = signal('both');
  readonly lasts = signal('5m');
  readonly path = signal('');
  readonly seed = signal('');
  readonly fields = createRef<HTMLDivElement>();

  /** Aims at something on the map, and takes the keyboard to the form. */
  open(aim: Aim): void {
    this.aim.value = aim;
    this.fields.current?.querySelector('select')?.focus();
  }

  requestFor(kind: string): object {
    const { service, from, instance, isTcp } = this.aim.value;
    return {
      service,
      from,
      instance,
      kind,
      rate: Number(this.rate.value),
      for: this.lasts.value,
      seed: this.seed.value === '' ? undefined : Number(this.seed.value),
      path: isTcp || NOT_BY_REQUEST.includes(kind) ? undefined : this.path.value.trim() || undefined,
      ...(isTcp && { direction: this.direction.value }),
      ...(kind === 'latency' && { latency: this.latency.value, jitter: this.jitter.value || undefined }),
      ...(kind === 'error' && { status: Number(this.status.value) }),
      ...(kind === 'bandwidth' && { bytesPerSecond: Number(this.bytesPerSecond.value) }),
    };
  }
}
