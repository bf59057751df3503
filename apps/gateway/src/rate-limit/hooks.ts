import type { Logger } from '#libs/core';
import type { RateLimitExceeded, RateLimitHooks, RequestContext } from '../filters/filter.js';

/** Calls the users' hooks, none of which can fail a request or the process. */
export class Hooks {
  constructor(
    private readonly all: () => readonly RateLimitHooks[],
    private readonly log: Logger,
  ) {}

  /** With several files, each gets the key that the one before it gave. */
  key(context: RequestContext, defaultKey: string): string {
    let key = defaultKey;
    this.each('key', (hooks) => {
      const given: unknown = hooks.key?.(context, key) ?? key;
      if (typeof given === 'string' && given !== '') key = given;
      else this.log.error('A rate limit key hook must return text, and at once');
      return given;
    });
    return key;
  }

  storeError(error: unknown, key: string): void {
    this.each('onStoreError', (hooks) => hooks.onStoreError?.(error, key));
  }

  exceeded(event: RateLimitExceeded, context: RequestContext): void {
    this.each('onExceeded', (hooks) => hooks.onExceeded?.(event, context));
  }

  private each(name: string, call: (hooks: RateLimitHooks) => unknown): void {
    for (const hooks of this.all()) {
      const report = (error: unknown): void => this.log.error(`A rate limit ${name} hook failed`, error);
      try {
        const result = call(hooks);
        if (result instanceof Promise) result.catch(report);
      } catch (error) {
        report(error);
      }
    }
  }
}
