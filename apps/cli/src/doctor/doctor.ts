import { withTypedCommands } from '#libs/console-api';
import { CodedError, messageOf } from '#libs/core';
import { portsOf, sendCommand } from '#libs/sandbox';
import { portFix, portProblems } from '../ports.js';
import { ProgramRecords, sandboxApps } from '../programs/records.js';
import { type ClaimRecord, liveClaim } from '../state/claim.js';
import { DataFolder } from '../state/data-folder.js';
import { checkAddedPrograms } from './added-programs.js';
import { type Finding, ok, problem } from './finding.js';
import { checkMemory, checkNode, checkOpenFiles, checkSystem, memoryFacts, nodeFacts, systemFacts } from './machine.js';
import { checkPostgres } from './postgres.js';
import { askWithin, checkDocker, checkK6 } from './programs.js';

export interface DoctorOptions {
  readonly data: string;
  readonly portOffset?: number;
  readonly json?: boolean;
}

const PROGRAM_LIMIT_MS = 10_000;

/** A port that this folder's own sandbox holds is no problem. That of an app that it has stopped may be one. */
async function checkPorts(data: DataFolder, sandbox: ClaimRecord['sandbox'], offset: number): Promise<Finding> {
  try {
    const apps = sandboxApps(data);
    const rows = sandbox ? await sendCommand(sandbox.control, { action: 'status' }) : [];
    const held = rows
      .filter(({ pid }) => pid !== null)
      .flatMap((row) => {
        const localPorts = apps.find(({ name }) => name === row.app)?.localPorts ?? [];
        return [row.port, ...localPorts.map((port) => port + (sandbox?.offset ?? 0))];
      });
    const isOwn = (port: number): boolean => held.includes(port);
    const taken = await portProblems(apps, offset);
    const foreign = taken.filter(({ port }) => !isOwn(port)).map(({ message }) => message);
    if (foreign.length > 0) return problem(foreign.join('\n'), await portFix(apps, offset));
    const all = `All ${apps.flatMap(portsOf).length}${offset === 0 ? '' : `, at offset ${offset},`}`;
    return ok(`${all} are ${taken.length === 0 ? 'free' : 'free or held by the sandbox that runs here'}`);
  } catch (error) {
    if (!(error instanceof CodedError)) throw error;
    return problem('They could not be checked.', messageOf(error));
  }
}

function print(check: string, finding: Finding): void {
  const lines = [...finding.detail.split('\n'), ...('fix' in finding ? [`Fix: ${finding.fix}`] : [])];
  const head = `${finding.status.padEnd(9)}${check.padEnd(10)}`;
  console.log(head + lines.join(`\n${' '.repeat(head.length)}`));
}

/** Resolves to whether `tarmac up` has all that it needs. */
export async function doctor(options: DoctorOptions): Promise<boolean> {
  const data = new DataFolder(options.data);
  const sandbox = liveClaim(data)?.sandbox;
  const ask = askWithin(PROGRAM_LIMIT_MS);
  const [ports, postgres, docker, k6] = await Promise.all([
    checkPorts(data, sandbox, options.portOffset ?? sandbox?.offset ?? 0),
    checkPostgres(),
    checkDocker(ask),
    checkK6(ask),
  ]);
  const memory = checkMemory(memoryFacts(), sandbox !== undefined);
  const facts = systemFacts();
  const machine = {
    node: checkNode(nodeFacts()),
    system: checkSystem(facts),
    ports,
    memory,
    files: checkOpenFiles(facts),
  };
  const spell = (text: string): string => withTypedCommands(text, data.commandLine);
  const added = ProgramRecords.in(data).apps();
  const programs = added.length > 0 && { programs: checkAddedPrograms(added) };
  const findings = Object.entries({ ...machine, postgres, ...programs, docker, k6 }).map(
    ([check, found]): [string, Finding] => [
      check,
      { ...found, detail: spell(found.detail), ...('fix' in found && { fix: spell(found.fix) }) },
    ],
  );
  const problems = findings.filter(([, { status }]) => status === 'problem').length;
  if (options.json) {
    const rows = findings.map(([check, finding]) => ({ check, ...finding }));
    console.log(JSON.stringify(rows, undefined, 2));
  } else {
    for (const [check, finding] of findings) print(check, finding);
    const verdict = `${problems === 1 ? '1 problem keeps' : `${problems} problems keep`} the sandbox from running.`;
    console.log(`\n${problems === 0 ? 'The sandbox has all that it needs.' : verdict}`);
  }
  return problems === 0;
}
