import { homedir, hostname, tmpdir } from 'node:os';
import { delimiter, sep } from 'node:path';
import { isLoopback, reachableAddress } from '#libs/core';
import { relaxed } from './keys.js';

type LookUp = (key: string) => string | undefined;

/** Spring gives the machine's address. An app that listens on another is reached only there, and so gives that. */
const ownAddress = (get: LookUp): string => reachableAddress(get('server.address') ?? '127.0.0.1');

const VALUES = new Map<string, (get: LookUp) => string | undefined>([
  ['spring.cloud.client.ipaddress', ownAddress],
  ['spring.cloud.client.hostname', (get) => (isLoopback(ownAddress(get)) ? 'localhost' : hostname())],
  ['local.server.port', (get) => get('server.port')],
  ['pid', () => String(process.pid)],
  ['spring.application.pid', () => String(process.pid)],
  ['user.home', homedir],
  ['user.dir', () => process.cwd()],
  ['user.name', () => process.env['USER'] ?? process.env['USERNAME']],
  ['java.io.tmpdir', tmpdir],
  ['file.separator', () => sep],
  ['path.separator', () => delimiter],
]);

/** The value of a placeholder that Spring or the JVM would fill in by itself. `get` gives a setting. */
export const builtInValue = (placeholder: string, get: LookUp): string | undefined =>
  VALUES.get(relaxed(placeholder))?.(get);
