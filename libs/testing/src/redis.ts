import { tmpdir } from 'node:os';
import { startProcess, type TestProcess, untilStarted } from './processes.js';
import { freePort } from './servers.js';

export interface TestRedis extends TestProcess {
  readonly port: number;
  /** `127.0.0.1:<port>`. */
  readonly address: string;
}

/** A real Redis server on loopback that saves nothing. `redis-server` must be on the PATH. */
export async function startRedis(options: { port?: number; password?: string } = {}): Promise<TestRedis> {
  const port = options.port ?? (await freePort());
  const args = ['--port', String(port), '--bind', '127.0.0.1', '--save', '', '--appendonly', 'no', '--dir', tmpdir()];
  const started = startProcess('redis-server', options.password ? [...args, '--requirepass', options.password] : args);
  await untilStarted('Redis', started, /Ready to accept/, 45_000);
  return { ...started, port, address: `127.0.0.1:${port}` };
}
