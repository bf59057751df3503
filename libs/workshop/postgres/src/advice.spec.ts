import { expect, it } from 'vitest';
import { explainExit } from './advice.js';

it.each([
  [3_221_225_781, '', 'Visual C++ runtime'],
  [-1_073_741_515, '', 'Visual C++ runtime'],
  [3_221_225_477, '', 'Visual C++ runtime'],
  [1, 'Execution of PostgreSQL by a user with administrative permissions is not permitted.', 'not elevated'],
  [1, 'FATAL:  could not write lock file "postmaster.pid": No space left on device', 'disk is full'],
  [1, 'FATAL: something else', 'initdb ended with exit code 1'],
])('explains the exit code %i after %j', (code, output, words) => {
  expect(explainExit('initdb', { code, signal: null }, output)).toContain(words);
});
