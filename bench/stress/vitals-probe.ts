// Loaded into every Node process of a soak. On SIGUSR2 it collects the garbage, and writes down what is left.
import { createHook } from 'node:async_hooks';
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** Node lists only the timers that keep it alive, and most of a server's do not. So each is noted as it is made. */
const timers = new Set<{ _destroyed?: boolean }>();
createHook({ init: (_id, type, _trigger, resource) => void (type === 'Timeout' && timers.add(resource)) }).enable();

function forgetEndedTimers(): void {
  for (const timer of timers) if (timer._destroyed) timers.delete(timer);
}
setInterval(forgetEndedTimers, 1000).unref();

let collectGarbage: (() => void) | undefined;

process.on('SIGUSR2', () => {
  forgetEndedTimers();
  setFlagsFromString('--expose-gc');
  (collectGarbage ??= runInNewContext('gc') as () => void)();
  const { heapUsed, external } = process.memoryUsage();
  const young = getHeapSpaceStatistics().find((space) => space.space_name === 'new_space')?.physical_space_size ?? 0;
  const report = { heapMb: (heapUsed + external) / 2 ** 20, youngMb: young / 2 ** 20, timers: timers.size };
  const file = join(process.env['TARMAC_VITALS'] ?? '', String(process.pid));
  writeFileSync(`${file}.draft`, JSON.stringify(report));
  renameSync(`${file}.draft`, file);
});
