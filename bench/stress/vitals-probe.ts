// Loaded into every Node process of a soak. On SIGUSR2 it collects the garbage, and writes down what is left.
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as v8 from 'node:v8';

/** Node lists only the timers that keep it alive, and most of a server's do not. So the objects are counted. */
const Timeout = setTimeout(() => {}, 0).constructor;

process.on('SIGUSR2', () => {
  const timers = v8.queryObjects(Timeout, { format: 'count' });
  const { heapUsed, external } = process.memoryUsage();
  const file = join(process.env['TARMAC_VITALS'] ?? '', String(process.pid));
  writeFileSync(`${file}.draft`, JSON.stringify({ heapMb: (heapUsed + external) / 2 ** 20, timers }));
  renameSync(`${file}.draft`, file);
});
