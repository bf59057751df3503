// An added program's image may be Alpine, or have no shell at all, so the agent brings everything that it needs.
import { chmodSync, copyFileSync, mkdirSync, statSync, utimesSync } from 'node:fs';
import { basename, isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { move, replaceFile } from '#libs/core';
import { AGENT_SOCKET } from '../environment.js';
import { HEALTH_SCRIPT, inVolume, RUNNING_FOLDER, START_SCRIPT, withOwnLibraries } from './entrypoint.js';

/** What an image sets for its own programs must not reach the agent's Node. */
const START = `unset NODE_OPTIONS NODE_EXTRA_CA_CERTS NODE_ICU_DATA LD_PRELOAD
exec ${withOwnLibraries('node').join(' ')} --openssl-config=/dev/null --max-semi-space-size=1 \\
  ${inVolume('agent.mjs')} ${AGENT_SOCKET} "$@"
`;

/** A running agent keeps the file that it has open. */
function copy(from: string, to: string): void {
  const [source, target] = [statSync(from), statSync(to, { throwIfNoEntry: false })];
  if (source.size === target?.size && Math.abs(source.mtimeMs - target.mtimeMs) < 1000) return;
  copyFileSync(from, `${to}.new`);
  chmodSync(`${to}.new`, 0o755);
  utimesSync(`${to}.new`, source.atime, source.mtime);
  move(`${to}.new`, to);
}

/** `tarmac install-agent`: copies the agent, this Node, a shell, and their loader and libraries into the volume. */
export function installAgent(): void {
  for (const name of ['bin', 'lib']) mkdirSync(inVolume(name), { recursive: true });
  const { sharedObjects } = process.report.getReport() as { sharedObjects: string[] };
  for (const library of sharedObjects.filter((path) => isAbsolute(path))) {
    copy(library, inVolume('lib', basename(library).replace(/^ld-.*/, 'ld.so')));
  }
  copy(process.execPath, inVolume('bin', 'node'));
  copy('/bin/sh', inVolume('bin', 'sh'));
  const entryPoints = [fileURLToPath(new URL('agent.js', import.meta.url))];
  const { outputFiles } = buildSync({ entryPoints, bundle: true, platform: 'node', format: 'esm', write: false });
  replaceFile(inVolume('agent.mjs'), outputFiles[0]?.text ?? '');
  replaceFile(START_SCRIPT, START);
  replaceFile(HEALTH_SCRIPT, `test -e "${RUNNING_FOLDER}/$1"\n`);
}
