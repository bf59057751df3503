import { once } from 'node:events';
import { chmodSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { remove, tryParseJson } from '#libs/core';
import type { Exit } from '#libs/processes';
import type { Variables } from '../../programs/program.js';
import type { ProgramProcess } from '../../programs/run-program.js';
import { type FromAgent, ownNetwork, type ToAgent } from './messages.js';

const KILLED: Exit = { code: null, signal: 'SIGKILL' };
/** Longer than the agent takes to stop a program. One that is paused must not keep a command waiting for ever. */
const ANSWER_MS = 10_000;

type AboutRun = Extract<FromAgent, { run: number }>;

interface AgentEvents {
  readonly onArrival: (name: string) => void;
  /** Its container is stopping, or has gone. The agent is kept until this settles. */
  readonly onDeparture: (name: string) => Promise<void>;
}

const send = (socket: Socket, message: ToAgent): void => void socket.write(`${JSON.stringify(message)}\n`);

/** The launcher's side of the agents. They call it on a socket in a volume, which a new network does not move. */
export class Agents {
  private readonly server = createServer((socket) => this.welcome(socket));
  private readonly byName = new Map<string, Socket>();
  private readonly hearers = new Map<number, { socket: Socket; hear: (message: AboutRun) => void }>();
  private runs = 0;

  constructor(private readonly events: AgentEvents) {}

  async listen(path: string): Promise<void> {
    remove(path);
    await once(this.server.listen(path), 'listening');
    // An image may have any user.
    chmodSync(path, 0o666);
  }

  close(): void {
    this.server.close();
    for (const socket of this.byName.values()) socket.destroy();
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  /** Rejects in words that follow "did not start:". The pid is the one that the program has in its own container. */
  start(name: string, variables: Variables, onLine: (line: string) => void): Promise<ProgramProcess> {
    const socket = this.byName.get(name);
    if (!socket) return Promise.reject(new Error('its container has stopped'));
    const run = ++this.runs;
    return new Promise((resolve, reject) => {
      let onExit: (exit: Exit) => void;
      const exited = new Promise<Exit>((settle) => (onExit = settle));
      let answered = (): void => {};
      const ask = (message: ToAgent): void => {
        if (!this.hearers.has(run)) return;
        answered();
        const timer = setTimeout(() => socket.destroy(), ANSWER_MS);
        answered = () => clearTimeout(timer);
        send(socket, message);
      };
      const hear = (message: AboutRun): void => {
        if (message.type === 'line') return onLine(String(message.text));
        answered();
        if (message.type === 'started') {
          const [stop, kill] = [() => ask({ type: 'stop', run }), () => ask({ type: 'kill', run })];
          return resolve({ pid: message.pid, exited, stop, kill });
        }
        this.hearers.delete(run);
        reject(new Error(message.type === 'refused' ? message.why : 'its container does not answer'));
        if (message.type === 'ended') onExit({ code: message.code, signal: message.signal });
      };
      this.hearers.set(run, { socket, hear });
      ask({ type: 'start', run, variables });
    });
  }

  private welcome(socket: Socket): void {
    let name: string | undefined;
    const depart = async (): Promise<void> => {
      if (name === undefined || this.byName.get(name) !== socket) return;
      this.byName.delete(name);
      await this.events.onDeparture(name);
    };
    const messages = createInterface({ input: socket }).on('error', () => {});
    messages.on('line', (line) => {
      const message = tryParseJson(line) as FromAgent | null | undefined;
      if (message?.type === 'hello') {
        // The second container of `--scale` is turned away, and calls again until the first has gone.
        if (this.byName.has(message.name)) return void socket.end();
        this.byName.set((name = message.name), socket);
        this.events.onArrival(name);
      } else if (message?.type === 'leaving') void depart().finally(() => socket.end());
      else if (message && this.hearers.get(message.run)?.socket === socket) {
        this.hearers.get(message.run)?.hear(message);
      }
    });
    socket.on('close', () => {
      void depart();
      for (const [run, hearer] of this.hearers) {
        if (hearer.socket === socket) hearer.hear({ type: 'ended', run, ...KILLED });
      }
    });
    send(socket, { type: 'welcome', network: ownNetwork() });
  }
}
