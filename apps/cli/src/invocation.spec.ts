import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { expect, it } from 'vitest';
import { programAt, quoted } from './invocation.js';

it.each([
  ['/home/tarmac', '/home/tarmac', /^node bin\/tarmac.mjs$/],
  ['/home/my tarmac', '/elsewhere', /^node ".*\/home\/my tarmac\/bin\/tarmac.mjs"$/],
  ['/shop/node_modules/tarmac', '/shop/docs', /^npx tarmac$/],
  ['/usr/lib/node_modules/tarmac', '/shop', /^node .*\/usr\/lib\/node_modules\/tarmac\/bin\/tarmac.mjs$/],
])('names the Tarmac at %s from %s', (root, cwd, program) => {
  expect(programAt(resolve(root), resolve(cwd))).toMatch(program);
});

it.skipIf(process.platform === 'win32').each(['a b', "it's $HOME", 'a"b`c`', 'a\\b', 'José; ls'])(
  'quotes %s for a shell',
  (text) => {
    expect(execFileSync('sh', ['-c', `printf %s ${quoted(text)}`], { encoding: 'utf8' })).toBe(text);
  },
);
