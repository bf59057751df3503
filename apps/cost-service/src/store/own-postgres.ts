import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { lockFolder } from '#libs/hal';
import { startPostgres } from '#libs/postgres';

async function unusedPort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

/** A PostgreSQL for this instance alone, so that the service runs with nothing else beside it. */
export async function startOwnPostgres(folder: string): Promise<{ url: string; stop(): Promise<void> }> {
  const unlock = await lockFolder(folder, 'Set spring.datasource.url to share a database, or another tarmac.data-dir.');
  const server = await startPostgres({ folder, port: await unusedPort() });
  return { url: server.url, stop: () => server.stop().finally(unlock) };
}
