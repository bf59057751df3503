// Loaded into each app with `--require`, to make a start of many apps side by side quicker and smaller.
// Node then reads the shared modules synchronously, which takes less CPU than `import` does.
import '#libs/service';

/**
 * Loading grows V8's heap by a third, and an idle process never gives that back. A flag could cap it, but would slow
 * the app under load, and any V8 flag makes Node compile its own modules afresh.
 */
async function releaseMemory(): Promise<void> {
  const { Session } = await import('node:inspector');
  const session = new Session();
  session.connect();
  session.post('HeapProfiler.collectGarbage', () => setImmediate(() => session.disconnect()));
}

process.on('message', (message) => {
  if (message === 'settle' && process.features.inspector) void releaseMemory();
});
