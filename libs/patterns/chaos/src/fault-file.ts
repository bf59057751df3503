import { basename, dirname, resolve } from 'node:path';
import { DiskFolder, placeOf, readSources, textOf } from '#libs/config';
import { MOST_FAULTS } from './fault-set.js';
import type { Fault } from './fault.js';
import { FaultError, parseFaultByPort } from './parse-fault.js';

const MOST_BYTES = 64 * 1024;

/** One fault's keys, each with its text and its line. */
type Written = Map<string, { readonly text: string; readonly place: string }>;

function parseWritten(written: Written): Fault {
  try {
    return parseFaultByPort(Object.fromEntries([...written].map(([key, { text }]) => [key, text])));
  } catch (error) {
    if (!(error instanceof FaultError)) throw error;
    const { place } = written.get(error.key ?? '') ?? [...written.values()][0] ?? {};
    throw new FaultError(`${place}: ${error.message}`);
  }
}

/** Reads the list `faults:` from a file in any format that settings may have. */
export async function readFaultFile(file: string): Promise<Fault[]> {
  const found = await new DiskFolder(dirname(resolve(file))).read(basename(file), MOST_BYTES);
  if (!found) throw new FaultError(`There is no file of faults at ${resolve(file)}`);
  const faults = new Map<string, Written>();
  for (const source of (await readSources(file, found.bytes, [])).reverse()) {
    for (const [key, property] of source.properties) {
      const [text, place] = [textOf(property), placeOf(source, property)];
      if (key === 'faults' && text === '') continue;
      const [, index, name] = /^faults\[(\d+)\]\.(.+)$/.exec(key) ?? [];
      if (name === undefined)
        throw new FaultError(`${place}: found ${key}, but the file must hold only \`faults:\`, a list of sets of keys`);
      const id = `${source.name}[${index}]`;
      faults.set(id, (faults.get(id) ?? (new Map() as Written)).set(name, { text, place }));
    }
  }
  if (faults.size > MOST_FAULTS)
    throw new FaultError(`${file} has ${faults.size} faults, and the limit is ${MOST_FAULTS}`);
  return [...faults.values()].map(parseWritten);
}
