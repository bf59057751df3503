import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { QUICK_START } from './java.js';
import { ROOT, startProcess, untilStarted } from './processes.js';
import { freePort } from './servers.js';
import { tempFolder } from './temp-folder.js';

const LIBS = join(ROOT, 'interop/spring/kafka/target/libs');
const CLUSTER_ID = 'dGFybWFjLXRlc3Qta2Fma2E';

export interface TestKafka {
  readonly port: number;
  stop(): Promise<void>;
}

/** A real broker on 127.0.0.1. Clients come back to the port that it advertises, which may be that of a cable to it. */
export async function startKafka(port: number, advertisedPort: number): Promise<TestKafka> {
  if (!existsSync(LIBS)) throw new Error(`${LIBS} is missing. Build it with: mvn --file interop/pom.xml package`);
  const controller = `127.0.0.1:${await freePort()}`;
  const folder = tempFolder();
  const file = join(folder.path, 'server.properties');
  const settings = {
    'node.id': 1,
    'process.roles': 'broker,controller',
    'controller.quorum.voters': `1@${controller}`,
    'controller.listener.names': 'CONTROLLER',
    listeners: `PLAINTEXT://127.0.0.1:${port},CONTROLLER://${controller}`,
    'advertised.listeners': `PLAINTEXT://127.0.0.1:${advertisedPort}`,
    'log.dirs': join(folder.path, 'data').replaceAll('\\', '/'),
    'log.cleaner.enable': false,
    'offsets.topic.replication.factor': 1,
    'offsets.topic.num.partitions': 1,
    'group.initial.rebalance.delay.ms': 0,
  };
  const lines = Object.entries(settings).map(([key, value]) => `${key}=${value}\n`);
  writeFileSync(file, lines.join(''));

  const java = (...args: string[]): ReturnType<typeof startProcess> =>
    startProcess('java', [...QUICK_START, '-cp', join(LIBS, '*'), ...args]);
  try {
    const format = java('kafka.tools.StorageTool', 'format', '--cluster-id', CLUSTER_ID, '--config', file);
    if ((await format.exited) !== 0) throw new Error(`Kafka's storage was not formatted:\n${format.output()}`);
    const broker = java('kafka.Kafka', file);
    await untilStarted('Kafka', broker, /Kafka Server started/, 170_000);
    return { port, stop: () => broker.stop('SIGKILL').then(() => folder.remove()) };
  } catch (error) {
    folder.remove();
    throw error;
  }
}
