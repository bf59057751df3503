import { writeFileSync } from 'node:fs';
import { CodedError, systemClock } from '#libs/core';
import {
  experimentJson,
  judgedRuns,
  junitXml,
  parseVary,
  readScenario,
  renderReport,
  runExperiment,
  sendArrival,
  shippedScenarios,
  variantsOf,
} from '#libs/load';
import { gatewayOf } from '../control/gateway.js';
import { requireIdleConsole } from '../control/idle-console.js';
import type { Place } from '../control/place.js';
import { INTERRUPTED, watchForInterruption } from '../interruption.js';
import { reportFile } from '../report-file.js';
import { closingLines, listLines, progressLines } from './lines.js';
import { printK6 } from './print-k6.js';

export interface LoadOptions {
  readonly list?: boolean;
  readonly compare?: boolean;
  readonly unprotected?: boolean;
  readonly k6?: boolean;
  readonly vary?: string;
  readonly variant?: string;
  readonly findLimit?: boolean;
  readonly json?: boolean;
  readonly report?: string;
  readonly junit?: string;
  readonly gateway?: string;
}

const asJson = (value: unknown): string => JSON.stringify(value, undefined, 2);

async function list(json: boolean): Promise<void> {
  const scenarios = await shippedScenarios();
  const entries = scenarios.map(({ name, about, forMs, protection }) => ({
    name,
    about,
    forMs,
    protection: protection?.name ?? null,
  }));
  console.log(json ? asJson(entries) : listLines(scenarios).join('\n'));
}

/** Returns the exit code. */
export async function load(place: Place, nameOrPath: string | undefined, options: LoadOptions): Promise<number> {
  const { json = false } = options;
  if (options.list) return list(json).then(() => 0);
  if (nameOrPath === undefined) {
    throw new CodedError('NO_SCENARIO', 'Name a scenario or a file. `tarmac load --list` describes the shipped ones.');
  }
  const scenario = await readScenario(nameOrPath);
  if (options.k6) return printK6(place, scenario, options);
  const vary = options.vary === undefined ? undefined : parseVary(options.vary);
  const variants = variantsOf(scenario, { ...options, vary });
  const { api } = place;
  await requireIdleConsole(place);
  const gatewayUrl = await gatewayOf(place, options.gateway);
  const report = reportFile(place, scenario.name, options.report);
  const junit = options.junit === undefined ? undefined : reportFile(place, scenario.name, options.junit);
  if (junit?.path === report.path) throw new CodedError('BAD_OPTIONS', '--junit and --report name the same file.');

  // With --json nothing else may reach stdout, and progress is only for a person who is looking.
  const say = (line: string): void => (json ? void (process.stderr.isTTY && console.error(line)) : console.log(line));
  const interrupt = watchForInterruption();
  const experiment = await runExperiment(
    { scenario, variants, findsLimit: options.findLimit },
    {
      clock: systemClock,
      call: (method, path, body) => api.call(method, path, body),
      send: (mix, n, cancellation) => sendArrival(gatewayUrl, mix, n, { cancellation }),
      interrupt,
      onProgress: (progress) => progressLines(scenario, progress).forEach((line) => say(place.spell(line))),
    },
  );

  writeFileSync(report.path, await renderReport(experiment));
  if (junit) writeFileSync(junit.path, junitXml(scenario, judgedRuns(experiment)));
  closingLines(experiment).forEach(say);
  say(`Report: ${report.shown}`);
  if (json) console.log(asJson(experimentJson(experiment, report.shown)));
  if (interrupt.reason) return INTERRUPTED;
  return experiment.passed ? 0 : 1;
}
