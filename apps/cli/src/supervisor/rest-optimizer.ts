// Loaded into each app before anything else. V8 would spend a fifth of the start on optimising Node's module loader,
// which is then never used again. It does so on a second thread, and a sandbox that is starting has none to spare.
import { setFlagsFromString } from 'node:v8';

// While a flag is changed, Node cannot use the compiled code that it ships for its own modules, so these come first.
for (const name of ['http', 'https', 'http2', 'crypto', 'zlib', 'stream/promises', 'fs/promises', 'dns', 'os', 'tty']) {
  process.getBuiltinModule(name);
}

setFlagsFromString('--no-opt');
process.on('message', (message) => {
  if (message === 'settle') setFlagsFromString('--opt');
});
