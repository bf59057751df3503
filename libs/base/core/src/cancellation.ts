type Listener = (reason: Error) => void;

const nothing = (): void => {};

/**
 * Tells running work that nobody waits for it any more. It does an AbortController's job, but costs next to nothing
 * until `signal` is read, and every call through the gateway needs one.
 */
export class Cancellation {
  private cause: Error | undefined;
  private listeners: Listener[] | undefined;
  private controller: AbortController | undefined;

  /** Why the work was cancelled; undefined while it is still wanted. */
  get reason(): Error | undefined {
    return this.cause;
  }

  /** The same news as a standard signal, for `fetch` and other libraries. */
  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.cause) this.controller.abort(this.cause);
    return this.controller.signal;
  }

  cancel(reason: Error): void {
    if (this.cause) return;
    this.cause = reason;
    const listeners = this.listeners ?? [];
    this.listeners = undefined;
    for (const listener of listeners) listener(reason);
    this.controller?.abort(reason);
  }

  /** Calls `listener` on cancellation, or at once if that has happened. Returns the function that stops listening. */
  onCancel(listener: Listener): () => void {
    if (this.cause) {
      listener(this.cause);
      return nothing;
    }
    if (this.listeners) this.listeners.push(listener);
    else this.listeners = [listener];
    return () => {
      const { listeners = [] } = this;
      const index = listeners.lastIndexOf(listener);
      if (index === listeners.length - 1) listeners.pop();
      else if (index >= 0) listeners.splice(index, 1);
    };
  }
}
