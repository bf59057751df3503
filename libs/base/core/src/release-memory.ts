/** By then the app has registered and answered its first requests. */
const RELEASE_AFTER_MS = 2500;

async function collectGarbage(): Promise<void> {
  const { Session } = await import('node:inspector');
  const session = new Session();
  session.connect();
  session.post('HeapProfiler.collectGarbage', () => setImmediate(() => session.disconnect()));
}

/**
 * Loading grows V8's heap by a third, and an idle process never gives that back, so it is collected once. A flag could
 * cap it, but would slow the app under load, and any V8 flag makes Node compile its own modules afresh.
 */
export function releaseMemorySoon(): void {
  if (process.features.inspector) setTimeout(() => void collectGarbage(), RELEASE_AFTER_MS).unref();
}
