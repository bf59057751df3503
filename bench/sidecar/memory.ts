import { once } from 'node:events';
import { connect, type ClientHttp2Stream } from 'node:http2';
import { setTimeout as delay } from 'node:timers/promises';
import { httpRequest } from '#libs/core';
import { TestSandbox, type TestProcess } from '#libs/testing';
import { takeTurn } from '../gateway/wrk.js';
import { pssMb, rssMb } from '../measure/process-usage.js';
import { printTable, printTarget } from '../measure/report.js';

const IDLE_MS = 5000;
const LOAD_SECONDS = 5;
/** Time for the sidecar to notice that the load is over. */
const REST_MS = 20_000;

const field = (number: number, ...parts: Buffer[]): Buffer => {
  const content = Buffer.concat(parts);
  return Buffer.concat([Buffer.from([(number << 3) | 2, content.length]), content]);
};
const time = (number: number): Buffer => {
  const bytes = Buffer.alloc(9, (number << 3) | 1);
  bytes.writeBigUInt64LE(BigInt(Date.now()) * 1_000_000n, 1);
  return bytes;
};

/** An OTLP export of one span, in protobuf. Each part is shorter than 128 bytes, so its length takes one. */
function oneSpan(): Buffer {
  const ids = [field(1, Buffer.alloc(16, 1)), field(2, Buffer.alloc(8, 2))];
  return field(1, field(2, field(2, ...ids, field(5, Buffer.from('bench')), time(7), time(8))));
}

async function exportOverHttp(endpoint: string): Promise<void> {
  const options = { method: 'POST', headers: { 'content-type': 'application/x-protobuf' }, timeoutMs: 30_000 };
  const { status } = await httpRequest(`${endpoint}/v1/traces`, { ...options, body: oneSpan() });
  if (status !== 200) throw new Error(`The sidecar answered an export with ${status}`);
}

async function exportOverGrpc(endpoint: string): Promise<void> {
  const session = connect(endpoint);
  const call: ClientHttp2Stream = session.request({
    ':method': 'POST',
    ':path': '/opentelemetry.proto.collector.trace.v1.TraceService/Export',
    'content-type': 'application/grpc',
    te: 'trailers',
  });
  const message = oneSpan();
  call.resume().end(Buffer.concat([Buffer.from([0, 0, 0, 0, message.length]), message]));
  const ending = once(call, 'trailers', { signal: AbortSignal.timeout(30_000) }).finally(() => session.close());
  const [{ 'grpc-status': status }] = (await ending) as [Record<string, string>];
  if (status !== '0') throw new Error(`The sidecar answered a gRPC export with ${status}`);
}

/** A sidecar in a whole sandbox, where it shares Node's binary as every app does, with the origin as its program. */
export async function measureMemory(origin: string): Promise<void> {
  const sandbox = await TestSandbox.create();
  try {
    await sandbox.tarmac('add', 'fares', '--url', origin);
    const launcher: TestProcess = await sandbox.up();
    const rows = await sandbox.status();
    const [sidecar, gateway] = ['fares', 'gateway'].map((name) => {
      const { pid, port } = rows.find(({ app }) => app === name) ?? {};
      if (!pid) throw new Error(`${name} does not run:\n${launcher.output()}`);
      return { ...launcher, pid, url: `http://127.0.0.1:${port}` };
    }) as [TestProcess & { url: string }, TestProcess & { url: string }];
    const variables = JSON.parse(await sandbox.tarmac('env', 'fares', '--format', 'json')) as Record<string, string>;
    const endpoint = variables['OTEL_EXPORTER_OTLP_ENDPOINT'] ?? '';

    const readings: { Sidecar: string; 'PSS, MB': number; 'RSS, MB': number; "The gateway's PSS": number }[] = [];
    const read = async (when: string, afterMs: number): Promise<void> => {
      await delay(afterMs);
      const own = { 'PSS, MB': pssMb(sidecar.pid), 'RSS, MB': rssMb(sidecar.pid) };
      readings.push({ Sidecar: when, ...own, "The gateway's PSS": pssMb(gateway.pid) });
    };
    await read('idle', IDLE_MS);
    await exportOverHttp(endpoint);
    await read('after OTLP over HTTP', IDLE_MS);
    await exportOverGrpc(endpoint);
    await read('after OTLP over gRPC too', IDLE_MS);
    // The gateway's route leads through the sidecar, so both carry the same requests.
    await takeTurn(gateway, LOAD_SECONDS, 32);
    await read('at the end of full load', 0);
    await read(`${REST_MS / 1000} s after it`, REST_MS);

    printTable(readings);
    for (const reading of readings) printTarget(`PSS in MB, ${reading.Sidecar}`, reading['PSS, MB'], { atMost: 60 });
  } finally {
    await sandbox.remove();
  }
}
