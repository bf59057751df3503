import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { startProcess, untilStarted } from './processes.js';
import { freePort } from './servers.js';
import { tempFolder } from './temp-folder.js';

/** Debian's command on the PATH is a wrapper that switches to the system's own user and folders. */
const DEBIAN_SERVER = '/usr/lib/rabbitmq/bin/rabbitmq-server';

export interface TestRabbitMq {
  /** The AMQP port on 127.0.0.1. The name and the password are both `guest`. */
  readonly port: number;
  /** The keys that point a Tarmac or a Spring app at this broker. */
  readonly settings: Readonly<Record<string, string | number>>;
  stop(): Promise<void>;
}

/** A real broker on free ports, with all its files in a temporary folder. */
export async function startRabbitMq(): Promise<TestRabbitMq> {
  const [port, clusterPort, mapperPort] = [await freePort(), await freePort(), await freePort()];
  const folder = tempFolder({
    'rabbitmq.conf': `listeners.tcp.default = 127.0.0.1:${port}\ndistribution.listener.interface = 127.0.0.1\n`,
    enabled_plugins: '[].\n',
  });
  const env = {
    ...process.env,
    HOME: folder.path,
    ERL_EPMD_PORT: String(mapperPort),
    ERL_EPMD_ADDRESS: '127.0.0.1',
    RABBITMQ_NODENAME: `test${port}@localhost`,
    RABBITMQ_DIST_PORT: String(clusterPort),
    RABBITMQ_CONFIG_FILE: join(folder.path, 'rabbitmq.conf'),
    RABBITMQ_ENABLED_PLUGINS_FILE: join(folder.path, 'enabled_plugins'),
    RABBITMQ_MNESIA_BASE: join(folder.path, 'data'),
    RABBITMQ_LOG_BASE: folder.path,
    RABBITMQ_LOGS: '-',
    // With this the script becomes the broker instead of its parent, so a signal reaches the broker itself.
    RABBITMQ_ALLOW_INPUT: 'true',
    RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS: '-noinput -start_epmd false +S 1:1',
  };
  // Left to itself, Erlang would start its port mapper as a daemon that outlives the test.
  const mapper = startProcess('epmd', ['-port', String(mapperPort)], { env });
  const broker = startProcess(existsSync(DEBIAN_SERVER) ? DEBIAN_SERVER : 'rabbitmq-server', [], {
    env,
    cwd: folder.path,
  });
  const stop = async (): Promise<void> => {
    await Promise.all([broker.stop('SIGKILL'), mapper.stop('SIGKILL')]);
    folder.remove();
  };

  try {
    await untilStarted('RabbitMQ', broker, /Server startup complete/, 150_000);
  } catch (error) {
    await stop();
    throw error;
  }
  return { port, settings: { 'spring.rabbitmq.host': '127.0.0.1', 'spring.rabbitmq.port': port }, stop };
}
