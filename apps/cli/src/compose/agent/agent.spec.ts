// The built agent as a real process, with its launcher's side. The suite of Compose runs it in images.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually, ROOT, startProcess, tempFolder } from '#libs/testing';
import { Agents } from './agents.js';

const AGENT = join(ROOT, 'dist/apps/cli/src/compose/agent/agent.js');
/** It prints the pid of a child that has left its process group, and both stay. */
const PARENT = `const child = require('child_process').spawn('sleep', ['600'], { detached: true, stdio: 'ignore' });
  console.log(child.pid); setInterval(() => {}, 1000)`;

const isAlive = (pid: number) => {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
};

async function connected(...command: string[]) {
  const folder = tempFolder();
  const socket = join(folder.path, 'socket');
  const [events, lines]: string[][] = [[], []];
  const agents = new Agents({
    onArrival: (name) => events.push(`${name} came`),
    onDeparture: async (name) => void events.push(`${name} went`),
  });
  const agent = startProcess(process.execPath, [AGENT, socket, 'shop', ...command]);
  onTestFinished(async () => {
    await agent.stop('SIGTERM');
    agents.close();
    folder.remove();
  });
  await agents.listen(socket);
  await eventually(() => expect(events).toEqual(['shop came']));
  const start = (variables = {}) => agents.start('shop', variables, (line) => lines.push(line));
  const firstLine = () => eventually(() => (expect(lines).not.toEqual([]), lines[0]));
  return { agent, agents, events, lines, start, firstLine };
}

describe.runIf(process.platform === 'linux')('the agent, which runs in Linux containers', () => {
  it('runs its command with the variables, and passes on its output and its exit code', async () => {
    const script = 'console.error(process.env.PORT, process.argv[1]); process.exitCode = 3';
    const { start, lines } = await connected(process.execPath, '-e', script, '$PORT; * {PORT}');
    expect(await (await start({ PORT: '81' })).exited).toEqual({ code: 3, signal: null });
    expect(lines).toEqual(['81 $PORT; * 81']);
  });

  it('loses none of a flood of lines', async () => {
    const { start, lines } = await connected('seq', '30000');
    await (
      await start()
    ).exited;
    expect(lines).toEqual(Array.from({ length: 30_000 }, (_, index) => String(index + 1)));
  });

  it('names a program that the image lacks', async () => {
    const { start } = await connected('pyhton');
    await expect(start()).rejects.toThrow('there is no program called "pyhton"');
  });

  it.each([
    ['stop', 'SIGTERM'],
    ['kill', 'SIGKILL'],
  ] as const)('ends the children too on %s', async (action, signal) => {
    const { start, firstLine } = await connected(process.execPath, '-e', PARENT);
    const program = await start();
    const child = Number(await firstLine());
    expect([program.pid!, child].map(isAlive)).toEqual([true, true]);
    program[action]();
    expect(await program.exited).toEqual({ code: null, signal });
    await eventually(() => expect(isAlive(child)).toBe(false));
  });

  it('leaves no program behind when the launcher goes', async () => {
    const { agents, start, firstLine } = await connected(process.execPath, '-e', PARENT);
    await start();
    const child = Number(await firstLine());
    agents.close();
    await eventually(() => expect(isAlive(child)).toBe(false));
  });

  it('tells the launcher when its container is stopped', async () => {
    const { agent, agents, events } = await connected('true');
    await agent.stop('SIGTERM');
    expect([await agent.exited, events, agents.has('shop')]).toEqual([0, ['shop came', 'shop went'], false]);
  });
});
