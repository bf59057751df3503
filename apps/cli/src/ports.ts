import { CodedError } from '#libs/core';
import { probePort } from '#libs/processes';
import { HIGHEST_OFFSET, type App, portsOf } from '#libs/sandbox';

/** Why the port cannot be used, in words that follow "Port N"; undefined when it can. */
export function portProblem(port: number): Promise<string | undefined> {
  return probePort(port).then(
    () => undefined,
    ({ code }: NodeJS.ErrnoException) =>
      code === 'EADDRINUSE' ? 'is in use by another program' : `cannot be opened (${code})`,
  );
}

interface PortProblem {
  readonly port: number;
  readonly message: string;
}

/** The ports of these apps that cannot be used. */
export async function portProblems(apps: readonly App[], offset: number): Promise<PortProblem[]> {
  const problems: PortProblem[] = [];
  for (const app of apps) {
    for (const port of portsOf(app).map((base) => base + offset)) {
      const problem = await portProblem(port);
      if (problem) problems.push({ port, message: `Port ${port}, which ${app.name} needs, ${problem}.` });
    }
  }
  return problems;
}

const OFFSET_STEP = 2000;

async function anotherOffset(apps: readonly App[], tried: number): Promise<string> {
  for (let offset = OFFSET_STEP; offset <= HIGHEST_OFFSET; offset += OFFSET_STEP) {
    if (offset !== tried && (await portProblems(apps, offset)).length === 0) return String(offset);
  }
  return 'N';
}

/** What to do about taken ports, with an offset at which none is. */
export async function portFix(apps: readonly App[], offset: number): Promise<string> {
  return `Stop that program, or move every port with \`tarmac up --port-offset ${await anotherOffset(apps, offset)}\`.`;
}

/** Names every port of the sandbox that is taken. */
export async function checkPorts(apps: readonly App[], offset: number): Promise<void> {
  const problems = (await portProblems(apps, offset)).map(({ message }) => message);
  if (problems.length > 0) throw new CodedError('PORT_TAKEN', [...problems, await portFix(apps, offset)].join('\n'));
}
