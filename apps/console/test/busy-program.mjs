// A program for `tarmac add`. It keeps calling the cost service, and reports a query and a message as OTLP spans.
/* global fetch, setInterval */
import { randomBytes } from 'node:crypto';
import { createServer } from 'node:http';

const { PORT, TARMAC_SERVICES_URL, OTEL_EXPORTER_OTLP_ENDPOINT } = process.env;
const [CLIENT, PRODUCER, CONSUMER] = [3, 4, 5];
const isPublisher = process.argv[2] === 'publish';

function span(kind, attributes) {
  const now = `${Date.now()}000000`;
  return {
    traceId: randomBytes(16).toString('hex'),
    spanId: randomBytes(8).toString('hex'),
    name: 'work',
    kind,
    startTimeUnixNano: now,
    endTimeUnixNano: now,
    attributes: Object.entries(attributes).map(([key, stringValue]) => ({ key, value: { stringValue } })),
  };
}

async function work() {
  const spans = [
    span(CLIENT, { 'db.system': isPublisher ? 'postgres' : 'postgresql' }),
    span(isPublisher ? PRODUCER : CONSUMER, { 'messaging.system': 'kafka', 'messaging.destination.name': '<i>booked' }),
  ];
  const body = JSON.stringify({ resourceSpans: [{ scopeSpans: [{ spans }] }] });
  const headers = { 'content-type': 'application/json' };
  await (await fetch(`${OTEL_EXPORTER_OTLP_ENDPOINT}/v1/traces`, { method: 'POST', headers, body })).text();
  if (isPublisher) await (await fetch(`${TARMAC_SERVICES_URL}/direct-flight-cost-service/`)).text();
}

createServer((_request, response) => response.end('ok')).listen(Number(PORT), '127.0.0.1');
setInterval(() => work().catch(() => {}), 500);
