import type { Drill, StepReport } from './drill.js';
import type { Traffic } from './traffic.js';

const seconds = (durationMs: number): string => `${(durationMs / 1000).toFixed(1)} s`;

export function printStep({ step, requests, failed, slowestMs, failedUntilMs, problems }: StepReport): void {
  const until = failed > 0 ? `, the last ${seconds(failedUntilMs)} after the fault` : '';
  console.log(`${step}: ${failed} of ${requests} failed${until}; slowest ${seconds(slowestMs)}`);
  for (const problem of problems) console.log(`  BROKEN: ${problem}`);
}

/** Ends the traffic and prints the totals. Unlike a missed target, a broken promise fails the command. */
export async function printVerdict(drill: Drill, traffic: Traffic, reports: readonly StepReport[]): Promise<void> {
  await traffic.stop();
  const findings = [...(await drill.audit()), ...drill.strayErrors()];
  for (const finding of findings) console.log(`BROKEN: ${finding}`);
  const writes = Object.values(traffic.ledgers).map(
    ({ kind, sent, acknowledged }) => `${acknowledged.length} of ${sent} ${kind}s`,
  );
  const broken = findings.length + reports.flatMap(({ problems }) => problems).length;
  console.log(`\n${reports.length} steps, ${traffic.outcomes.length} requests, ${writes.join(' and ')} acknowledged`);
  console.log(`Slowest request: ${seconds(Math.max(...reports.map(({ slowestMs }) => slowestMs)))}`);
  console.log(`Longest failing after a fault: ${seconds(Math.max(...reports.map((each) => each.failedUntilMs)))}`);
  console.log(broken === 0 ? 'Every promise held\n' : `${broken} promises were BROKEN\n`);
  if (broken > 0) process.exitCode = 1;
}
