import { CodedError } from '#libs/core';
import { probePort } from '#libs/processes';
import { HIGHEST_OFFSET, PARTS } from './catalog.js';

/** Why the port cannot be used, in words that follow "Port N"; undefined when it can. */
export function portProblem(port: number): Promise<string | undefined> {
  return probePort(port).then(
    () => undefined,
    ({ code }: NodeJS.ErrnoException) =>
      code === 'EADDRINUSE' ? 'is in use by another program' : `cannot be opened (${code})`,
  );
}

async function problemsAt(offset: number): Promise<string[]> {
  const problems: string[] = [];
  for (const part of PARTS) {
    for (const port of part.ports.map((base) => base + offset)) {
      const problem = await portProblem(port);
      if (problem) problems.push(`Port ${port}, which ${part.name} needs, ${problem}.`);
    }
  }
  return problems;
}

const OFFSET_STEP = 2000;

async function anotherOffset(tried: number): Promise<string> {
  for (let offset = OFFSET_STEP; offset <= HIGHEST_OFFSET; offset += OFFSET_STEP) {
    if (offset !== tried && (await problemsAt(offset)).length === 0) return String(offset);
  }
  return 'N';
}

/** Names every port of the sandbox that is taken, and an offset at which none is. */
export async function checkPorts(offset: number): Promise<void> {
  const problems = await problemsAt(offset);
  if (problems.length === 0) return;
  const option = `--port-offset ${await anotherOffset(offset)}`;
  const fix = `Stop that program, or move every port with \`tarmac up ${option}\` (\`npm start -- ${option}\`).`;
  throw new CodedError('PORT_TAKEN', [...problems, fix].join('\n'));
}
