import type { FilterSource } from '../filters/filter-set.js';
import type { Limiter } from './limiter.js';
import type { CounterStore } from './stores/counter-store.js';

/** One of the two families of settings, wired up. */
export interface LimitFeature {
  /** Its name below `zuul`. */
  readonly name: string;
  readonly filters: FilterSource;
  readonly limiter: Pick<Limiter<CounterStore>, 'totals' | 'problem'>;
  /** Its store and policies, for the actuator. */
  describe(): object;
}
