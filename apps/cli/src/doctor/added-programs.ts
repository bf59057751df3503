import { startProblemOf } from '../programs/command-line.js';
import type { ProgramApp } from '../programs/program.js';
import { type Finding, ok, warning } from './finding.js';

/** Only a warning, as the sandbox runs without a program that does not start. Nothing is run. */
export function checkAddedPrograms(apps: readonly ProgramApp[]): Finding {
  const problems = apps.flatMap(({ name, program }) => {
    const problem = program.url === undefined && startProblemOf(program);
    return problem ? `${name} cannot start: ${problem}.` : [];
  });
  if (problems.length > 0) return warning(problems.join('\n'), 'Mend that, or forget it with `tarmac remove <name>`.');
  return ok(
    apps.map(({ name, program }) => `${name} (${program.url ?? `${program.command?.[0]} is there`})`).join(', '),
  );
}
