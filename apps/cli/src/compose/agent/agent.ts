// `agent SOCKET NAME COMMAND...`: the entrypoint of an added program's container. It runs the command whenever the
// launcher in own-services asks. It is copied into other people's images by itself, so it imports only Node's modules.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import type { FromAgent, ToAgent } from './messages.js';

const RETRY_MS = 500;
/** Docker kills a container ten seconds after it has asked it to stop. */
const LEAVE_MS = 8000;
const LAST_WORDS_MS = 500;
/** With `restart: on-failure`, Docker answers this by starting the container again. */
const RESTART_ME = 75;
/** A shell's code for a command that is not there. */
const NOT_FOUND = 127;

const [socketPath = '', name = '', program = '', ...args] = process.argv.slice(2);
const runs = new Set<{ readonly number: number; end(signal: NodeJS.Signals): void }>();
let launcher: Socket | undefined;
let isLeaving = false;

function attempt<T>(act: () => T): T | undefined {
  try {
    return act();
  } catch {
    return undefined;
  }
}

const environmentOf = (pid: string): string[] =>
  attempt(() => readFileSync(`/proc/${pid}/environ`, 'utf8'))?.split('\0') ?? [];

/** The container's own variables, as its init has them: the start script keeps some from the agent, such as NODE_OPTIONS. */
function containerVariables(): NodeJS.ProcessEnv {
  const pairs = process.ppid === 1 ? environmentOf('1').map((entry) => /^([^=]+)=(.*)$/s.exec(entry)) : [];
  const found = pairs.flatMap((pair) => (pair ? [[pair[1], pair[2]] as [string, string]] : []));
  return found.length > 0 ? Object.fromEntries(found) : process.env;
}

function whyNot({ code, message }: NodeJS.ErrnoException): string {
  if (code === 'ENOENT') return `The image has no program called ${JSON.stringify(program)}.`;
  return code === 'EACCES' ? `${JSON.stringify(program)} may not be run by the image's user.` : message;
}

function start(socket: Socket, number: number, variables: NodeJS.ProcessEnv): void {
  const send = (message: FromAgent): boolean => socket.write(`${JSON.stringify(message)}\n`);
  const mark = randomUUID();
  const env = { ...containerVariables(), ...variables, TARMAC_RUN: mark };
  const child = spawn(program, args, { env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  const { pid } = child;
  let isEnding = false;

  function end(signal: NodeJS.Signals): void {
    isEnding = true;
    if (pid !== undefined) attempt(() => process.kill(-pid, signal));
    if (signal !== 'SIGKILL') return;
    // A child that has left the process group still has the mark.
    const pids = (attempt(() => readdirSync('/proc')) ?? []).filter((entry) => /^\d+$/.test(entry));
    for (const other of pids.filter((each) => environmentOf(each).includes(`TARMAC_RUN=${mark}`))) {
      attempt(() => process.kill(Number(other), signal));
    }
    setTimeout(() => [child.stdout, child.stderr].forEach((output) => output.destroy()), LAST_WORDS_MS).unref();
  }

  const run = { number, end };
  runs.add(run);
  if (pid !== undefined) send({ type: 'started', run: number, pid });
  for (const input of [child.stdout, child.stderr]) {
    createInterface({ input, crlfDelay: Infinity }).on('line', (text) => {
      console.log(text);
      if (send({ type: 'line', run: number, text }) || input.isPaused() || socket.destroyed) return;
      input.pause();
      socket.once('drain', () => input.resume());
    });
  }
  child.on('error', (error) => send({ type: 'line', run: number, text: whyNot(error) }));
  // While it stops, a shell may go before its child has finished. Otherwise nothing outlives the program.
  child.on('exit', () => isEnding || end('SIGKILL'));
  child.on('close', (code, signal) => {
    end('SIGKILL');
    runs.delete(run);
    send({ type: 'ended', run: number, code: pid === undefined ? NOT_FOUND : code, signal });
  });
}

/** A container keeps the network that it started in, so after a restart of own-services it is alone in a dead one. */
function greet(socket: Socket, network: string): void {
  if (network === (attempt(() => readlinkSync('/proc/self/ns/net')) ?? '')) {
    socket.write(`${JSON.stringify({ type: 'hello', name } satisfies FromAgent)}\n`);
    return;
  }
  console.log('own-services has a new network. This container restarts, to join it.');
  exit(RESTART_ME);
}

function dial(): void {
  const socket = connect(socketPath, () => (launcher = socket));
  const messages = createInterface({ input: socket }).on('error', () => {});
  messages.on('line', (line) => {
    const message = JSON.parse(line) as ToAgent;
    if (message.type === 'welcome') return greet(socket, message.network);
    if (message.type === 'start') return start(socket, message.run, message.variables);
    for (const run of runs) if (run.number === message.run) run.end(message.type === 'kill' ? 'SIGKILL' : 'SIGTERM');
  });
  socket.on('close', () => {
    launcher = undefined;
    if (isLeaving) exit(0);
    for (const run of runs) run.end('SIGKILL');
    setTimeout(dial, RETRY_MS);
  });
}

function exit(code: number): never {
  for (const run of runs) run.end('SIGKILL');
  process.exit(code);
}

/** The launcher stops the program as it stops any app, lease first, and then hangs up. */
function leave(): void {
  if (!launcher) exit(0);
  isLeaving = true;
  launcher.write(`${JSON.stringify({ type: 'leaving' } satisfies FromAgent)}\n`);
  setTimeout(exit, LEAVE_MS, 0);
}

// An image may name any of these as its STOPSIGNAL.
for (const signal of ['SIGTERM', 'SIGINT', 'SIGQUIT', 'SIGHUP', 'SIGWINCH'] as const) process.on(signal, leave);
console.log(`Tarmac's agent runs ${name} when the launcher in own-services asks for it.`);
dial();
