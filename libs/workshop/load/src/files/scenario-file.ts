import { readdirSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { FaultError, parseFault } from '#libs/chaos';
import { checkedText, DiskFolder } from '#libs/config';
import { CodedError } from '#libs/core';
import { readMix } from '../requests/read-requests.js';
import { parseScenario, type Scenario, ScenarioError } from '../shared/scenario.js';
import { readCsv } from './csv-file.js';
import { YamlText } from './yaml-text.js';

const MOST_BYTES = 64 * 1024;
/** The checkout, whether this file runs from source or from dist/. */
const ROOT = fileURLToPath(new URL('../../../../..', import.meta.url)).replace(/([\\/])dist[\\/]$/, '$1');
const SHIPPED = join(ROOT, 'k6', 'scenarios');

export const shippedNames = (): string[] =>
  readdirSync(SHIPPED)
    .filter((file) => extname(file) === '.json')
    .map((file) => basename(file, '.json'))
    .sort();

/** The console would refuse a bad fault too, but only once the run has got that far. */
function checkFaults(content: unknown): void {
  const { events } = content as { events?: { fault?: unknown }[] };
  for (const [index, { fault }] of (events ?? []).entries()) {
    try {
      if (fault) parseFault(fault);
    } catch (error) {
      if (!(error instanceof FaultError)) throw error;
      throw new ScenarioError(['events', index, 'fault'], `is no fault: ${error.message}`);
    }
  }
}

/** JSON is YAML too, and the YAML parser knows the line of each value. */
async function parseFile(file: string, text: string, defaults: object): Promise<Scenario> {
  const yaml = new YamlText(text, (line, problem) => new CodedError('BAD_SCENARIO', `${file}:${line}: ${problem}`));
  const csvFile: unknown = yaml.document.get('csv');
  const csv = typeof csvFile === 'string' ? await readCsv(file, csvFile) : undefined;
  return yaml.read(({ value }) => {
    const content = yaml.document.has('requests') ? { ...defaults, ...(value as object) } : value;
    const scenario = parseScenario(basename(file, extname(file)), content, (fields) => readMix(fields, csv));
    checkFaults(content);
    return scenario;
  });
}

/** Reads a shipped scenario by its name, or else the file at that path. One with `requests` may leave out the keys in `defaults`. */
export async function readScenario(nameOrPath: string, defaults: object = {}): Promise<Scenario> {
  const names = shippedNames();
  const file = names.includes(nameOrPath) ? join(SHIPPED, `${nameOrPath}.json`) : nameOrPath;
  const found = await new DiskFolder(dirname(resolve(file))).read(basename(resolve(file)), MOST_BYTES);
  if (found) return parseFile(file, checkedText(file, found.bytes), defaults);
  throw new CodedError(
    'UNKNOWN_SCENARIO',
    `There is no scenario called ${JSON.stringify(nameOrPath)}, and no file at ${resolve(file)}. Choose from: ${names.join(', ')}.`,
  );
}

export const shippedScenarios = (): Promise<Scenario[]> =>
  Promise.all(shippedNames().map((name) => readScenario(name)));
