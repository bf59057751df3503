/** Work that a shutdown should wait for. */
export class UnderWay {
  private readonly all = new Set<Promise<unknown>>();

  get size(): number {
    return this.all.size;
  }

  add<T>(work: Promise<T>): Promise<T> {
    const forget = (): boolean => this.all.delete(work);
    this.all.add(work);
    work.then(forget, forget);
    return work;
  }

  async ended(): Promise<void> {
    await Promise.allSettled(this.all);
  }
}
