import { basename, dirname, resolve } from 'node:path';
import { decodeText, DiskFolder } from '#libs/config';
import { CodedError, maskUrl, messageOf } from '#libs/core';
import { parseAddress } from './stream-url.js';

export interface ListedInstance {
  readonly address: URL;
  readonly cluster: string;
}

const MAX_BYTES = 1024 * 1024;

/** The instances that are up, from lines of `host[:port],cluster,up|down`. Blank lines and `#` comments are skipped. */
export function parseInstanceFile(file: string, text: string): ListedInstance[] {
  return text.split(/\r\n|\r|\n/).flatMap((line, index) => {
    if (/^\s*(?:#|$)/.test(line)) return [];
    const [host = '', cluster, status = '', ...extra] = line.split(',').map((field) => field.trim());
    const address = parseAddress(host);
    if (!address || !cluster || extra.length > 0 || !/^(?:up|down|starting|out_of_service|unknown)$/i.test(status)) {
      const shown = maskUrl(line.slice(0, 200));
      throw new CodedError('INVALID_FILE', `${file}, line ${index + 1}: "${shown}" is not host[:port],cluster,up|down`);
    }
    return status.toLowerCase() === 'up' ? [{ address, cluster }] : [];
  });
}

export async function readInstanceFile(file: string): Promise<ListedInstance[]> {
  let bytes: Buffer;
  try {
    const found = await new DiskFolder(dirname(resolve(file))).read(basename(file), MAX_BYTES);
    if (!found) throw new Error('there is no such file');
    ({ bytes } = found);
  } catch (cause) {
    throw new CodedError('INVALID_FILE', `Cannot read the instance file ${file}: ${messageOf(cause)}`, { cause });
  }
  return parseInstanceFile(file, decodeText(bytes));
}
