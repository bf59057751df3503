// OpenTelemetry's own SDKs, as .ci/setup/opentelemetry.sh installs them, in programs added to one real sandbox.
import { cpSync, existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually, ROOT, startRabbitMq, TestSandbox } from '#libs/testing';
import { walkTrace } from '#libs/tracing';

const SDKS = join(homedir(), '.cache/tarmac/opentelemetry');
const PYTHON = join(SDKS, 'python/bin/python');
const COSTS = 'direct-flight-cost-service';

const over = (protocol: string) => [`OTEL_EXPORTER_OTLP_PROTOCOL=${protocol}`, 'OTEL_EXPORTER_OTLP_COMPRESSION=gzip'];
/** Each program's variables. The first of each language has only those that Tarmac gives it. */
const IN_PYTHON = { loyalty: [], 'loyalty-grpc': over('grpc') };
const IN_NODE = { parcels: [], 'parcels-json': over('http/json'), 'parcels-grpc': over('grpc') };

let sandbox: TestSandbox;
let rabbit: Awaited<ReturnType<typeof startRabbitMq>>;

beforeAll(async () => {
  if (!existsSync(PYTHON)) throw new Error('The SDKs are not installed. Run .ci/setup/opentelemetry.sh');
  sandbox = await TestSandbox.create();
  rabbit = await startRabbitMq();
  const add = (name: string, variables: string[], folder: string, ...command: string[]) =>
    sandbox.tarmac('add', name, '--dir', folder, ...variables.flatMap((pair) => ['--env', pair]), ...command);
  for (const [name, variables] of Object.entries(IN_PYTHON)) {
    await add(name, variables, join(ROOT, 'examples/loyalty'), '--health', '/health', '--', PYTHON, '-B', 'app.py');
  }
  // From the checkout, it would find Tarmac's own packages first.
  cpSync(join(ROOT, 'e2e/opentelemetry/parcels.cjs'), join(sandbox.folder.path, 'parcels.cjs'));
  const forNode = [`NODE_PATH=${SDKS}/node/node_modules`, `AMQP_URL=amqp://127.0.0.1:${rabbit.port}`];
  for (const [name, variables] of Object.entries(IN_NODE)) {
    await add(name, [...forNode, ...variables], sandbox.folder.path, '--', process.execPath, 'parcels.cjs');
  }
  await sandbox.up();
});
afterAll(() => Promise.all([sandbox?.remove(), rabbit?.stop()]));

const json = async (url: string): Promise<any> => (await fetch(url)).json();

/** Calls a program through the gateway, and gives the id of the trace. */
function call(path: string, method: string = 'GET'): Promise<string> {
  return eventually(async () => {
    const reply = await fetch(`${sandbox.url('gateway')}${path}`, { method });
    expect(reply.status, await reply.text()).toBe(200);
    return reply.headers.get('x-trace-id')!;
  });
}

/** A line for each span, indented under its parent. */
async function outline(traceId: string): Promise<string[]> {
  const spans: any[] = await json(`${sandbox.url('trace-store')}/api/v2/trace/${traceId}`);
  return walkTrace(spans).map(({ span: { localEndpoint, remoteEndpoint, kind, tags }, depth }) => {
    const words = [localEndpoint.serviceName, tags['telemetry.sdk.language'], kind, remoteEndpoint?.serviceName];
    return ' '.repeat(depth) + words.filter(Boolean).join(' ');
  });
}

const toTheCostService = (name: string, sdk: string) => [
  'gateway SERVER',
  ` gateway CLIENT ${name}`,
  `  ${name} SERVER`,
  `   ${name} ${sdk} SERVER`,
  `    ${name} ${sdk} CLIENT`,
  `     ${name}`,
  `      ${name} CLIENT ${COSTS}`,
  `       ${COSTS} SERVER`,
  `        ${COSTS} CLIENT postgresql`,
];

/** The map in the first whole event of the console's stream. */
async function edges(): Promise<string[]> {
  let text = '';
  for await (const chunk of (await fetch(`${sandbox.url('console')}/screen/live`)).body!) {
    text += Buffer.from(chunk).toString();
    const event = /^data: ?(.*"edges".*)\n/m.exec(text)?.[1];
    if (event) return JSON.parse(event).map.edges.map(({ from, to }: any) => `${from} > ${to}`);
  }
  return [];
}

describe.each(Object.keys(IN_PYTHON))("Python's SDK in %s", (name) => {
  it('joins the trace, the log and the map', async () => {
    const flight = 'airline=Lufthansa&departureAirport=Berlin&arrivalAirport=Moskau';
    const traceId = await call(`/${name}/members/${name}/flights?${flight}`, 'POST');
    await eventually(async () => {
      const insert = `    ${name} python CLIENT postgresql`;
      expect(await outline(traceId)).toEqual([...toTheCostService(name, 'python'), insert]);
      expect(await edges()).toEqual(expect.arrayContaining([`${name} > db:postgresql`, `${name} > ${COSTS}`]));
    });
    const line = new RegExp(` INFO \\[${name},${traceId},\\w{16}\\] loyalty: ${name} earned 3000 points$`, 'm');
    expect(await eventually(() => logWith(name, line))).not.toMatch(/\] (otlp:|opentelemetry)/);
    expect((await json(`${sandbox.url('gateway')}/${name}/members/${name}`)).points).toBeGreaterThanOrEqual(3000);
  });
});

describe.each(Object.keys(IN_NODE))("Node's SDK in %s", (name) => {
  it('joins the trace, the log and the map', async () => {
    const traceId = await call(`/${name}/p-17`);
    await eventually(async () => {
      const message = [`    ${name} nodejs PRODUCER rabbitmq`, `     ${name} nodejs CONSUMER rabbitmq`];
      expect(await outline(traceId)).toEqual([...toTheCostService(name, 'nodejs'), ...message]);
      const topic = `topic:rabbitmq:${name}.sent`;
      expect(await edges()).toEqual(expect.arrayContaining([`${name} > ${topic}`, `${topic} > ${name}`]));
    });
    const line = new RegExp(` WARN \\[${name},${traceId},\\w{16}\\] parcels: p-17 is late token=\\*{6}$`, 'm');
    expect(await eventually(() => logWith(name, line))).not.toContain('otlp:');
  });
});

it("does not trace the sidecar's looks at the program's health", async () => {
  expect(await json(`${sandbox.url('trace-store')}/api/v2/spans?serviceName=loyalty`)).not.toContain('get /health');
});

async function logWith(name: string, line: RegExp): Promise<string> {
  const log = await sandbox.tarmac('logs', name);
  expect(log).toMatch(line);
  return log;
}
