import type { RunsState } from '#libs/console-api';
import { CodedError } from '#libs/core';
import { readScenario, shippedNames } from '#libs/load';
import { cellName, runSweep, type SweepResult, sweepView } from '#libs/sweep';
import { Hint, need } from '../hint.js';
import type { Sweep, SweptCell } from '../script.js';
import type { Sandbox } from './sandbox.js';

/** Sweeps as `tarmac sweep` does, and leaves the result in the console's Load view. */
export async function sweep(
  { clock, call }: Sandbox,
  gatewayUrl: string,
  { scenario: name, links }: Sweep,
): Promise<SweepResult> {
  const { running } = await call<RunsState>('GET', 'runs');
  need(!running, `A ${running} is under way. Wait for it, or stop it in the console's Load view.`);
  need(name === undefined || shippedNames().includes(name), `No shipped scenario is called ${name}.`);
  const scenario = name === undefined ? undefined : await readScenario(name);
  try {
    const result = await runSweep({ clock, call, gatewayUrl, scenario, only: links });
    await call('PUT', 'runs/sweep', sweepView(result));
    return result;
  } catch (error) {
    throw error instanceof CodedError ? new Hint(`The sweep could not be made. ${error.message}`) : error;
  }
}

export function cellsOf({ links, findings, problems }: SweepResult): SweptCell[] {
  need(problems.length === 0, `The sweep could not be finished. ${problems.join(' ')}`);
  return links.flatMap(({ from, to, cells }) =>
    cells.map(({ breakage, outcome }) => {
      const name = cellName({ from, to, breakage });
      return { name, outcome, findings: findings.filter((each) => cellName(each) === name).map(({ text }) => text) };
    }),
  );
}
