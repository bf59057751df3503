import { once } from 'node:events';
import { chmodSync, existsSync, readlinkSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { remove, tryParseJson } from '#libs/core';
import type { Exit } from '#libs/processes';
import type { FromAgent, ToAgent } from './messages.js';

const NETWORK = '/proc/self/ns/net';
const STOP_GRACE_MS = 7000;
const KILLED: Exit = { code: null, signal: 'SIGKILL' };

/** A process in another container. Its pid is the one that it has there. */
export interface RemoteProcess {
  readonly pid: number | undefined;
  readonly exited: Promise<Exit>;
  stop(): void;
  kill(): void;
}

interface AgentEvents {
  readonly onArrival: (name: string) => void;
  /** Its container is stopping, or has gone. The agent is kept until this settles. */
  readonly onDeparture: (name: string) => Promise<void>;
}

interface Started {
  readonly socket: Socket;
  readonly onLine: (line: string) => void;
  readonly onExit: (exit: Exit) => void;
  pid?: number;
}

const send = (socket: Socket, message: ToAgent): void => void socket.write(`${JSON.stringify(message)}\n`);

/** The launcher's side of the agents. They call it on a socket in a volume, which a new network does not move. */
export class Agents {
  private readonly server = createServer((socket) => this.welcome(socket));
  private readonly byName = new Map<string, Socket>();
  private readonly started = new Map<number, Started>();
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

  start(name: string, variables: Readonly<Record<string, string>>, onLine: (line: string) => void): RemoteProcess {
    const socket = this.byName.get(name);
    if (!socket) {
      onLine(`The container ${name} is not running.`);
      return { pid: undefined, exited: Promise.resolve(KILLED), stop() {}, kill() {} };
    }
    const run = ++this.runs;
    const exited = new Promise<Exit>((onExit) => this.started.set(run, { socket, onLine, onExit }));
    const started = this.started.get(run);
    void exited.then(() => this.started.delete(run));
    send(socket, { type: 'start', run, variables });
    const kill = (): void => send(socket, { type: 'kill', run });
    return {
      get pid() {
        return started?.pid;
      },
      exited,
      stop() {
        send(socket, { type: 'stop', run });
        const timer = setTimeout(kill, STOP_GRACE_MS);
        void exited.then(() => clearTimeout(timer));
      },
      kill,
    };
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
      else if (message) this.hear(socket, message);
    });
    socket.on('close', () => {
      void depart();
      for (const started of this.started.values()) if (started.socket === socket) started.onExit(KILLED);
    });
    send(socket, { type: 'welcome', network: existsSync(NETWORK) ? readlinkSync(NETWORK) : '' });
  }

  private hear(socket: Socket, message: Extract<FromAgent, { run: number }>): void {
    const started = this.started.get(message.run);
    if (started?.socket !== socket) return;
    if (message.type === 'started') started.pid = message.pid;
    else if (message.type === 'line') started.onLine(String(message.text));
    else started.onExit({ code: message.code, signal: message.signal });
  }
}
