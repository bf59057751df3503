interface Waiter {
  /** Lets waiting calls through for as long as there is room. */
  serveLine(): void;
}

/** A limit on the connections that are in use at once, over several hosts. */
export class TotalLimit {
  private taken = 0;
  private readonly waiters = new Set<Waiter>();

  constructor(readonly max: () => number) {}

  get hasRoom(): boolean {
    return this.taken < this.max();
  }

  take(): void {
    this.taken++;
  }

  /** Offers the place to the hosts that have calls waiting, in turn. */
  release(): void {
    this.taken--;
    if (this.waiters.size === 0) return;
    for (const waiter of [...this.waiters]) {
      if (!this.hasRoom) return;
      this.waiters.delete(waiter);
      waiter.serveLine();
    }
  }

  /** `waiter` is told once, when a place may have come free. */
  notify(waiter: Waiter): void {
    this.waiters.add(waiter);
  }
}
