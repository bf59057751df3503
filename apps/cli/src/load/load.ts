import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { Cancellation, CodedError, remove, systemClock } from '#libs/core';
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
import { networkUrl } from '../compose/environment.js';
import type { Place } from '../control/place.js';
import { INTERRUPTED, onInterrupt } from '../interruption.js';
import { liveClaim } from '../state/claim.js';
import type { DataFolder } from '../state/data-folder.js';
import { headingLine, listLines, progressLine, resultLines } from './lines.js';

export interface LoadOptions {
  readonly list?: boolean;
  readonly compare?: boolean;
  readonly unprotected?: boolean;
  readonly json?: boolean;
  readonly report?: string;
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

async function gatewayNamedBy({ api, console }: Place): Promise<string> {
  // The console of an earlier release cannot be asked.
  const { port } = await api.call<{ port: number }>('GET', 'load/gateway').catch(() => ({ port: GATEWAY.ports[0] }));
  return `http://${new URL(console).hostname}:${Number(port)}`;
}

/** The launcher knows its gateway. An address that was typed must first show that it has the flight page. */
async function gatewayOf(place: Place, options: LoadOptions): Promise<string> {
  const { data } = place;
  if (!place.isRemote || place.isInside) {
    if (options.gateway !== undefined) throw new CodedError('BAD_OPTIONS', '--gateway goes with --console.');
    if (place.isInside) return networkUrl(GATEWAY);
    const sandbox = liveClaim(data)?.sandbox;
    if (sandbox) return urlOf(GATEWAY, sandbox.offset);
    throw new CodedError('NOT_RUNNING', `The sandbox in ${data.path} has stopped.`);
  }
  const url = options.gateway ?? (await gatewayNamedBy(place));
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
  if (isNew) remove(file);
  return file;
}

/** Turns Ctrl-C, a kill or a closed terminal into a cancellation. A second Ctrl-C leaves at once. */
function watchForInterruption(): Cancellation {
  const interrupt = new Cancellation();
  onInterrupt(['SIGINT', 'SIGTERM', 'SIGHUP'], (isRepeated, signal) => {
    interrupt.cancel(new CodedError('INTERRUPTED', 'The run was interrupted'));
    if (!isRepeated || signal !== 'SIGINT') return;
    console.error('Left before the sandbox was healed. The console\'s "heal everything" does the rest.');
    process.exit(INTERRUPTED);
  });
  return interrupt;
}

/** Returns the exit code. */
export async function load(place: Place, nameOrPath: string | undefined, options: LoadOptions): Promise<number> {
  const { json = false } = options;
  if (options.list) return list(json).then(() => 0);
  if (nameOrPath === undefined) {
    throw new CodedError('NO_SCENARIO', 'Name a scenario or a file. `tarmac load --list` describes the shipped ones.');
  }
  const scenario = await readScenario(nameOrPath);
  const protections = protectionsOf(scenario, options);
  const { data, api } = place;
  await api.call('GET', 'load');
  const gatewayUrl = await gatewayOf(place, options);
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
    for (const line of resultLines(run)) say(place.spell(line));
    if (run.interrupted || run.problems.length > 0) break;
  }

  writeFileSync(report, await renderReport(scenario, runs));
  const passed = runs.at(-1)?.passed ?? false;
  if (runs.length > 1 && runs.every((run) => run.passed)) say('The expectations held without the protection too.');
  // A container works in the checkout, so this path holds on the host too.
  const shown = place.isInside ? relative('.', report) : report;
  say(`Report: ${shown}`);
  if (json) console.log(asJson({ scenario: scenario.name, passed, report: shown, runs }));
  if (interrupt.reason) return INTERRUPTED;
  return passed ? 0 : 1;
}
