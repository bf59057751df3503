// What a dead broker costs a request: gateways that send their spans to one, beside a gateway whose Zipkin takes them.
import { createServer } from 'node:net';
import { bundleOf, freePort, STANDALONE, tempFolder } from '#libs/testing';
import { PROXY_CORE, type Server, startOn, startOrigin } from './gateway/contenders.js';
import { takeTurn, type Turn } from './gateway/wrk.js';
import { asArguments } from './measure/java.js';
import { median, printTable } from './measure/report.js';

const ROUNDS = 12;
const WARM_UP_ROUNDS = 4;

const sendingTo = (type: string, port: number): Record<string, string> => ({
  'spring.zipkin.sender.type': type,
  [type === 'kafka' ? 'spring.kafka.bootstrap-servers' : 'spring.zipkin.rabbitmq.addresses']: `127.0.0.1:${port}`,
});

function startSending(origin: string, sender: Record<string, string>): Promise<Server> {
  const settings = { ...STANDALONE, 'spring.zipkin.enabled': true, 'zuul.routes.fares.url': origin, ...sender };
  const args = (port: number): string[] => asArguments({ ...settings, 'server.port': port });
  return startOn(PROXY_CORE, (port) => [process.execPath, bundleOf('gateway'), ...args(port)]);
}

async function compare(gateways: ReadonlyMap<string, Server>): Promise<void> {
  const turns = new Map([...gateways.keys()].map((name) => [name, [] as Turn[]]));
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    for (const [name, gateway] of round % 2 === 0 ? gateways : [...gateways].reverse()) {
      const turn = await takeTurn(gateway, 1);
      if (round >= 0) turns.get(name)?.push(turn);
    }
  }
  const [healthy = []] = turns.values();
  const ratio = (own: Turn[], figure: keyof Turn): number =>
    median(own.map((turn, round) => turn[figure] / (healthy[round]?.[figure] ?? NaN)));
  printTable(
    [...turns].map(([name, own]) => ({
      'Spans go to': name,
      'Requests/s': median(own.map(({ perSecond }) => perSecond)),
      'Against the first': ratio(own, 'perSecond'),
      'p99, against the first': ratio(own, 'p99Ms'),
    })),
  );
}

export async function run(): Promise<void> {
  const folder = tempFolder();
  const origin = await startOrigin(folder);
  const [closedPort, silentPort] = [await freePort(), await freePort()];
  const silent = createServer((socket) => socket.on('error', () => {}).resume()).listen(silentPort, '127.0.0.1');
  const senders = {
    'A Zipkin that takes them': { 'spring.zipkin.base-url': origin.url },
    'Kafka, refusing': sendingTo('kafka', closedPort),
    'Kafka, silent': sendingTo('kafka', silentPort),
    'RabbitMQ, refusing': sendingTo('rabbit', closedPort),
    'RabbitMQ, silent': sendingTo('rabbit', silentPort),
  };
  const gateways = new Map<string, Server>();
  try {
    for (const [name, sender] of Object.entries(senders)) gateways.set(name, await startSending(origin.url, sender));
    await compare(gateways);
  } finally {
    await Promise.all([origin, ...gateways.values()].map((server) => server.stop()));
    silent.close();
    folder.remove();
  }
}
