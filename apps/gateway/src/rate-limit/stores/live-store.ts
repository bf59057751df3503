import { type Datasource } from '#libs/config';
import type { Live } from '#libs/core';
import type { CounterStore } from './counter-store.js';

/** Plain data, so that a refresh that leaves it alone keeps the store and its counters. */
export type StoreChoice =
  | { readonly kind: 'memory' | 'redis' }
  | { readonly kind: 'postgresql'; readonly datasource: Datasource; readonly poolSize: number };

/** A store that follows the settings. A choice of undefined means that none is needed. */
export class LiveStore<Store extends CounterStore> {
  /** Undefined for a request that began before a refresh switched the limits off. */
  current: Promise<Store> | undefined;

  constructor(
    private readonly choice: Live<StoreChoice | undefined>,
    private readonly open: (choice: StoreChoice) => Promise<Store>,
  ) {
    this.follow();
    choice.onChange(() => this.follow());
  }

  get kind(): StoreChoice['kind'] | undefined {
    return this.choice.current?.kind;
  }

  async close(): Promise<void> {
    await this.current?.then((store) => store.close()).catch(() => {});
  }

  private follow(): void {
    void this.close();
    const choice = this.choice.current;
    this.current = choice && this.open(choice);
    // Whoever uses the store reports why it did not open.
    this.current?.catch(() => {});
  }
}
