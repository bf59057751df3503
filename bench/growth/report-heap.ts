// Loaded into an app with `--import`. At SIGUSR2 it collects the garbage, and prints what is left.
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

process.on('SIGUSR2', () => {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc()');
  console.log(`Live heap: ${getHeapStatistics().used_heap_size} bytes`);
});
