import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { CodedError, systemClock } from '#libs/core';
import {
  loadPage,
  readScenario,
  renderReport,
  type RunResult,
  runScenario,
  type Scenario,
  shippedScenarios,
} from '#libs/load';
import { GATEWAY, urlOf } from '#libs/sandbox';
import { ConsoleApi } from '../control/console-api.js';
import { liveClaim } from '../state/claim.js';
import { DataFolder } from '../state/data-folder.js';
import { INTERRUPTED, watchForInterruption } from './interruption.js';
import { headingLine, listLines, progressLine, resultLines } from './lines.js';

export interface LoadOptions {
  readonly data: string;
  readonly list?: boolean;
  readonly compare?: boolean;
  readonly unprotected?: boolean;
  readonly json?: boolean;
  readonly report?: string;
  readonly console?: string;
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

function protectionsOf(scenario: Scenario, { compare, unprotected }: LoadOptions): RunResult['protection'][] {
  if (!compare && !unprotected) return ['on'];
  if (scenario.protection) return compare ? ['off', 'on'] : ['off'];
  const message = `${scenario.name} declares no protection to switch off. \`tarmac load --list\` shows the scenarios that do.`;
  throw new CodedError('NO_PROTECTION', message);
}

/** The launcher knows its gateway. An address that was typed must first show that it has the flight page. */
async function gatewayOf(data: DataFolder, options: LoadOptions): Promise<string> {
  if (options.console === undefined) {
    if (options.gateway !== undefined) throw new CodedError('BAD_OPTIONS', '--gateway goes with --console.');
    const sandbox = liveClaim(data)?.sandbox;
    if (sandbox) return urlOf(GATEWAY, sandbox.offset);
    throw new CodedError('NOT_RUNNING', `The sandbox in ${data.path} has stopped.`);
  }
  const url = options.gateway ?? `http://${new URL(options.console).hostname}:${GATEWAY.ports[0]}`;
  const { outcome, cause } = await loadPage(url);
  if (outcome === 'served') return url;
  const message = `${url} gave no flight page (${cause ?? 'status 429'}), so it gets no load. --gateway names the sandbox's gateway.`;
  throw new CodedError('NOT_A_GATEWAY', message);
}

/** Tries the place out, so that a long run does not end with nowhere to put its report. */
function reportFile(data: DataFolder, scenario: Scenario, wanted: string | undefined): string {
  const stamp = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
  const file = resolve(wanted ?? join(data.path, 'reports', `${scenario.name}-${stamp}.html`));
  const isNew = !existsSync(file);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, '', { flag: 'a' });
  if (isNew) rmSync(file);
  return file;
}

/** Returns the exit code. */
export async function load(nameOrPath: string | undefined, options: LoadOptions): Promise<number> {
  const { json = false } = options;
  if (options.list) return list(json).then(() => 0);
  if (nameOrPath === undefined) {
    throw new CodedError('NO_SCENARIO', 'Name a scenario or a file. `tarmac load --list` describes the shipped ones.');
  }
  const scenario = await readScenario(nameOrPath);
  const protections = protectionsOf(scenario, options);
  const data = new DataFolder(options.data);
  const api = new ConsoleApi(data, options.console);
  await api.call('GET', 'load');
  const gatewayUrl = await gatewayOf(data, options);
  const report = reportFile(data, scenario, options.report);

  // With --json nothing else may reach stdout, and progress is only for a person who is looking.
  const say = (line: string): void => (json ? void (process.stderr.isTTY && console.error(line)) : console.log(line));
  const interrupt = watchForInterruption();
  const runs: RunResult[] = [];
  for (const protection of protections) {
    say(headingLine(scenario, protection));
    const run = await runScenario(scenario, {
      clock: systemClock,
      call: (method, path, body) => api.call(method, path, body),
      loadPage: (cancellation) => loadPage(gatewayUrl, cancellation),
      protection,
      interrupt,
      onProgress: (progress) => say(progressLine(scenario, progress)),
    });
    runs.push(run);
    resultLines(run).forEach(say);
    if (run.interrupted || run.problems.length > 0) break;
  }

  writeFileSync(report, await renderReport(scenario, runs));
  const passed = runs.at(-1)?.passed ?? false;
  if (runs.length > 1 && runs.every((run) => run.passed)) say('The expectations held without the protection too.');
  say(`Report: ${report}`);
  if (json) console.log(asJson({ scenario: scenario.name, passed, report, runs }));
  if (interrupt.reason) return INTERRUPTED;
  return passed ? 0 : 1;
}
