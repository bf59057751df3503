import { startProcess, untilStarted } from './processes.js';
import { freePort } from './servers.js';
import { tempFolder } from './temp-folder.js';

export interface TestMongo {
  readonly port: number;
  stop(): Promise<void>;
}

/** A real MongoDB server on loopback, in a folder that `stop` removes. The command's program must be on the PATH. */
export async function startMongo([program = 'mongod', ...args]: readonly string[] = []): Promise<TestMongo> {
  const port = await freePort();
  const temp = tempFolder();
  const place = ['--bind_ip', '127.0.0.1', '--port', String(port), '--nounixsocket', '--dbpath', temp.path];
  const started = startProcess(program, [...args, ...place]);
  await untilStarted('MongoDB', started, /Waiting for connections/, 60_000);
  return { port, stop: () => started.stop().finally(() => temp.remove()) };
}
