// `agent SOCKET NAME COMMAND...`: the entrypoint of an added program's container. It runs the command whenever the
// launcher in own-services asks.
import { readFileSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { startTree, type Tree } from '#libs/processes';
import { fillIn, startProblem } from '../../programs/command-line.js';
import type { Variables } from '../../programs/program.js';
import { type FromAgent, ownNetwork, type ToAgent } from './messages.js';

const RETRY_MS = 500;
const STOP_GRACE_MS = 5000;
/** Docker kills a container ten seconds after it has asked it to stop. */
const LEAVE_MS = 8000;
const MOST_UNSENT_BYTES = 16 * 1024 * 1024;
/** With `restart: on-failure`, Docker answers this by starting the container again. */
const RESTART_ME = 75;

const [socketPath = '', name = '', program = '', ...args] = process.argv.slice(2);
let launcher: Socket | undefined;
let isLeaving = false;

const send = (socket: Socket, message: FromAgent): void => void socket.write(`${JSON.stringify(message)}\n`);

/** The container's variables as its init has them, since the start script keeps some from the agent, such as NODE_OPTIONS. */
function containerVariables(): NodeJS.ProcessEnv {
  try {
    if (process.ppid !== 1) return process.env;
    const entries = readFileSync('/proc/1/environ', 'utf8').matchAll(/([^=\0]+)=([^\0]*)/g);
    return Object.fromEntries([...entries].map(([, key = '', value]) => [key, value]));
  } catch {
    return process.env;
  }
}

function start(socket: Socket, run: number, variables: Variables): Tree | undefined {
  const env = { ...containerVariables(), ...variables };
  const why = startProblem(program, process.cwd(), env['PATH'] ?? '');
  if (why) return void send(socket, { type: 'refused', run, why });
  let lost = 0;
  const onLine = (text: string): void => {
    console.log(text);
    if (socket.writableLength > MOST_UNSENT_BYTES) return void lost++;
    if (lost > 0) send(socket, { type: 'line', run, text: `(${lost} lines came too fast, and are left out)` });
    lost = 0;
    send(socket, { type: 'line', run, text });
  };
  const filled = args.map((argument) => fillIn(argument, variables));
  const tree = startTree(program, filled, { cwd: process.cwd(), env, onLine });
  send(socket, { type: 'started', run, pid: tree.pid });
  void tree.exited.then((exit) => send(socket, { type: 'ended', run, ...exit }));
  return tree;
}

/** A container keeps the network that it started in, so after a restart of own-services it is alone in a dead one. */
function greet(socket: Socket, network: string): void {
  if (network === ownNetwork()) return send(socket, { type: 'hello', name });
  console.log('own-services has a new network. This container restarts, to join it.');
  process.exit(RESTART_ME);
}

function dial(): void {
  const socket = connect(socketPath, () => (launcher = socket));
  const trees = new Map<number, Tree>();
  const messages = createInterface({ input: socket }).on('error', () => {});
  messages.on('line', (line) => {
    const message = JSON.parse(line) as ToAgent;
    if (message.type === 'welcome') greet(socket, message.network);
    else if (message.type === 'start') {
      const tree = start(socket, message.run, message.variables);
      if (tree) trees.set(message.run, tree);
      void tree?.exited.then(() => trees.delete(message.run));
    } else if (message.type === 'stop') trees.get(message.run)?.stop(STOP_GRACE_MS);
    else trees.get(message.run)?.kill();
  });
  socket.on('close', () => {
    launcher = undefined;
    if (isLeaving) process.exit(0);
    for (const tree of trees.values()) tree.kill();
    setTimeout(dial, RETRY_MS);
  });
}

/** The launcher stops the program as it stops any app, lease first, and then hangs up. */
function leave(): void {
  if (!launcher) process.exit(0);
  isLeaving = true;
  send(launcher, { type: 'leaving' });
  setTimeout(() => process.exit(0), LEAVE_MS);
}

// An image may name any of these as its STOPSIGNAL.
for (const signal of ['SIGTERM', 'SIGINT', 'SIGQUIT', 'SIGHUP', 'SIGWINCH'] as const) process.on(signal, leave);
console.log(`Tarmac's agent runs ${name} when the launcher in own-services asks for it.`);
dial();
