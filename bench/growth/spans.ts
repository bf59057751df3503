import { randomBytes } from 'node:crypto';
import { httpRequest } from '#libs/core';
import { type Costs, cpuMicrosEach, heapMb, startMeasured } from './costs.js';

const SPANS_PER_TRACE = 10;
const SPANS_PER_BATCH = 500;
/** As many as the larger store holds, so that both are measured on the same work. */
const MEASURED_BATCHES = 400;
const SERVICES = ['gateway', 'frontend', 'fares', 'flights'];

const randomId = (bytes: number): string => randomBytes(bytes).toString('hex');

/** A root and its children, about as large as the sandbox's own. */
function newTrace(traceId: string): object[] {
  const idOf = (index: number): string => traceId.slice(0, 15) + index.toString(16);
  return Array.from({ length: SPANS_PER_TRACE }, (_, index) => ({
    traceId,
    id: idOf(index),
    parentId: index === 0 ? undefined : idOf(0),
    name: 'get /fares',
    kind: 'SERVER',
    timestamp: Date.now() * 1000,
    duration: 1000 + index,
    localEndpoint: { serviceName: SERVICES[index % SERVICES.length], ipv4: '127.0.0.1', port: 8080 },
    tags: { 'http.method': 'GET', 'http.path': '/fares', 'http.status_code': '200' },
  }));
}

/** The costs of a trace store that is full at `size` spans, so that each new trace pushes an old one out. */
export async function spanCosts(size: number): Promise<Costs> {
  const store = await startMeasured('trace-store', {
    'zipkin.storage.mem.max-spans': size,
    'zipkin.storage.mem.max-megabytes': 2048,
  });
  const call = async (path: string, body?: string): Promise<void> => {
    const headers = { 'content-type': 'application/json' };
    const method = body ? 'POST' : 'GET';
    const { status } = await httpRequest(`${store.url}/api/v2/${path}`, { method, headers, body, timeoutMs: 60_000 });
    if (status >= 300) throw new Error(`The trace store answered ${status} to ${path}.`);
  };
  let newest = '';
  const sendBatch = (): Promise<void> => {
    const traces = Array.from({ length: SPANS_PER_BATCH / SPANS_PER_TRACE }, () => newTrace((newest = randomId(16))));
    return call('spans', JSON.stringify(traces.flat()));
  };
  const cost = (count: number, work: () => Promise<void>): Promise<number> => cpuMicrosEach(store, count, work);
  try {
    const emptyMb = await heapMb(store);
    return {
      'Taking a span, CPU µs': { needs: 1, value: (await cost(MEASURED_BATCHES, sendBatch)) / SPANS_PER_BATCH },
      'Heap for the spans, MB': { needs: 10, value: (await heapMb(store)) - emptyMb },
      'Reading one trace, CPU µs': { needs: 1, value: await cost(2000, () => call(`trace/${newest}`)) },
      'The newest traces, CPU µs': { needs: 10, value: await cost(50, () => call('traces?serviceName=fares')) },
      'The list of services, CPU µs': { needs: 10, value: await cost(50, () => call('services')) },
      'The dependency graph, CPU µs': {
        needs: 10,
        value: await cost(10, () => call(`dependencies?endTs=${Date.now()}`)),
      },
    };
  } finally {
    await store.stop('SIGKILL');
  }
}
