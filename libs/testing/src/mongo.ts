import { startProcess, untilStarted } from './processes.js';
import { freePort } from './servers.js';
import { tempFolder } from './temp-folder.js';

export interface TestMongo {
  readonly port: number;
  stop(): Promise<void>;
}

async function startInFolder(
  program: string,
  argsFor: (port: number, folder: string) => string[],
  sign: RegExp,
): Promise<TestMongo> {
  const port = await freePort();
  const temp = tempFolder();
  const started = startProcess(program, argsFor(port, temp.path));
  await untilStarted(program, started, sign, 60_000);
  return { port, stop: () => started.stop().finally(() => temp.remove()) };
}

/** A real MongoDB server on loopback, in a folder that `stop` removes. The command's program must be on the PATH. */
export function startMongo([program = 'mongod', ...args]: readonly string[] = []): Promise<TestMongo> {
  const loopback = [...args, '--bind_ip', '127.0.0.1', '--nounixsocket'];
  return startInFolder(
    program,
    (port, folder) => [...loopback, '--port', String(port), '--dbpath', folder],
    /Waiting for connections/,
  );
}

/** The same with FerretDB, which .ci/setup/ferretdb.sh builds. */
export function startFerretDb(): Promise<TestMongo> {
  return startInFolder('ferretdb-sqlite', (port, folder) => [`127.0.0.1:${port}`, folder], /ready for connections/);
}
