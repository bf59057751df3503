import { CodedError } from '#libs/core';
import { probePort } from '#libs/processes';
import { HIGHEST_OFFSET, type Part } from '#libs/sandbox';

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

/** The ports of these parts that cannot be used. */
export async function portProblems(parts: readonly Part[], offset: number): Promise<PortProblem[]> {
  const problems: PortProblem[] = [];
  for (const part of parts) {
    for (const port of part.ports.map((base) => base + offset)) {
      const problem = await portProblem(port);
      if (problem) problems.push({ port, message: `Port ${port}, which ${part.name} needs, ${problem}.` });
    }
  }
  return problems;
}

const OFFSET_STEP = 2000;

async function anotherOffset(parts: readonly Part[], tried: number): Promise<string> {
  for (let offset = OFFSET_STEP; offset <= HIGHEST_OFFSET; offset += OFFSET_STEP) {
    if (offset !== tried && (await portProblems(parts, offset)).length === 0) return String(offset);
  }
  return 'N';
}

/** What to do about taken ports, with an offset at which none is. */
export async function portFix(parts: readonly Part[], offset: number): Promise<string> {
  const option = `--port-offset ${await anotherOffset(parts, offset)}`;
  return `Stop that program, or move every port with \`tarmac up ${option}\` (\`npm start -- ${option}\`).`;
}

/** Names every port of the sandbox that is taken. */
export async function checkPorts(parts: readonly Part[], offset: number): Promise<void> {
  const problems = (await portProblems(parts, offset)).map(({ message }) => message);
  if (problems.length > 0) throw new CodedError('PORT_TAKEN', [...problems, await portFix(parts, offset)].join('\n'));
}
