import { Cancellation } from '#libs/core';
import {
  actualText,
  hintText,
  type Progress,
  readScenario,
  ruleText,
  type RunResult,
  runScenario,
  type Scenario,
  sendArrival,
} from '#libs/load';
import { Hint, need } from '../hint.js';
import type { Lab } from '../lab/lab.js';
import { LessonError } from '../lesson-error.js';

type Verdict = RunResult['expectations'][number];

/** A student waits for it, and can do nothing else meanwhile. */
const LONGEST_MS = 120_000;

/** `seed` counts unless the file has its own. */
export async function readCheckScenario(file: string, seed?: number): Promise<Scenario> {
  const scenario = await readScenario(file, { seed }).catch((error) => Promise.reject(LessonError.of(file, error)));
  if (scenario.forMs > LONGEST_MS) throw LessonError.at(file, 1, 'The stages of a check may take 2m in all');
  return scenario;
}

const sentence = (text: string): string => (/[.!?]$/.test(text) ? text : `${text}.`);

function hintFor(verdict: Verdict, scenario: Scenario, { failures }: RunResult): string {
  const hint =
    hintText(verdict) ??
    `This does not hold: ${verdict.that}. The check saw ${actualText(verdict)} (${ruleText(verdict, scenario)})`;
  const causes = Object.keys(failures).filter((cause) => !verdict.request || cause.startsWith(`${verdict.request}: `));
  const isAboutFailures = (verdict.measure === 'failed' || verdict.measure === 'served') && causes.length > 0;
  return sentence(hint) + (isAboutFailures ? ` (${causes.slice(0, 3).join('; ')})` : '');
}

/** Runs it as `tarmac load` does. */
export function playScenario(
  lab: Lab,
  scenario: Scenario,
  onProgress: (progress: Progress) => void,
): Promise<RunResult> {
  const gatewayUrl = lab.gatewayUrl();
  return runScenario(scenario, {
    clock: lab.clock,
    call: lab.sandbox.call,
    send: (mix, n, cancellation) => sendArrival(gatewayUrl, mix, n, { cancellation }),
    protection: 'on',
    // The flight page. The check's own requests may be what does not work yet, or may use up a limit.
    warmUp: {},
    interrupt: new Cancellation(),
    onProgress,
  });
}

/** Says what held, or throws the hint of the first expectation that did not. */
export async function runCheckScenario(lab: Lab, scenario: Scenario): Promise<string> {
  const result = await playScenario(lab, scenario, () => {});
  const { problems, aborted, expectations } = result;
  need(
    problems.length === 0,
    `The check could not run its scenario “${scenario.name}”. ${problems.map(sentence).join(' ')}`,
  );
  const broken = expectations.find(({ held, that }) => !held && (!aborted || that === aborted.that));
  if (broken) throw new Hint(hintFor(broken, scenario, result));
  need(result.passed, `This does not hold: ${aborted?.that}.`);
  return expectations.map(({ that }) => sentence(that)).join(' ');
}
