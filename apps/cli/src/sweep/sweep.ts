import { writeFileSync } from 'node:fs';
import { messageOf, systemClock } from '#libs/core';
import { readScenario } from '#libs/load';
import { progressLine, readBaseline, renderSweep, resultLines, runSweep, sweepView } from '#libs/sweep';
import { gatewayOf } from '../control/gateway.js';
import { requireIdleConsole } from '../control/idle-console.js';
import type { Place } from '../control/place.js';
import { INTERRUPTED, watchForInterruption } from '../interruption.js';
import { reportFile } from '../report-file.js';

export interface SweepFlags {
  readonly link?: readonly string[];
  readonly writes?: boolean;
  readonly baseline?: string;
  readonly json?: boolean;
  readonly report?: string;
  readonly gateway?: string;
}

/** A sweep reads neither, so a file that is only for sweeps needs nothing but its `requests`. */
const UNUSED_KEYS = { stages: [{ for: '1s', rate: 1 }], expect: [{ measure: 'failed', atMost: 0 }] };

/** Returns the exit code. */
export async function sweep(place: Place, nameOrPath: string | undefined, flags: SweepFlags): Promise<number> {
  const scenario = nameOrPath === undefined ? undefined : await readScenario(nameOrPath, UNUSED_KEYS);
  const baseline = flags.baseline === undefined ? undefined : readBaseline(flags.baseline);
  await requireIdleConsole(place);
  const gatewayUrl = await gatewayOf(place, flags.gateway);
  const report = reportFile(place, `sweep-${scenario?.name ?? 'flight-page'}`, flags.report);

  // With --json nothing else may reach stdout. The rest goes to stderr, where the log of a CI job shows it.
  const say = flags.json ? console.error : console.log;
  const interrupt = watchForInterruption();
  const result = await runSweep({
    clock: systemClock,
    call: (method, path, body) => place.api.call(method, path, body),
    gatewayUrl,
    scenario,
    writes: flags.writes,
    only: flags.link,
    baseline,
    interrupt,
    onProgress: (progress) => say(progressLine(progress)),
  }).catch((error: unknown) => {
    if (error !== interrupt.reason) throw error;
  });
  if (!result) {
    say('Interrupted before anything was broken.');
    return INTERRUPTED;
  }

  for (const line of resultLines(result, { consoleUrl: place.console })) say(line);
  writeFileSync(report.path, await renderSweep(result, { consoleUrl: place.console }));
  say(`Report: ${report.shown}`);
  await place.api.call('PUT', 'runs/sweep', sweepView(result)).then(
    () => say(`In the console: ${place.console}/#/load/sweep`),
    (error) => say(`The console does not show this sweep: ${messageOf(error)}`),
  );
  if (flags.json) console.log(JSON.stringify(result, undefined, 2));
  if (result.interrupted) return INTERRUPTED;
  return result.problems.length > 0 || result.changes?.some(({ change }) => change === 'worse') ? 1 : 0;
}
