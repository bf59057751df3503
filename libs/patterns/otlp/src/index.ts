export type { Call } from './calls.js';
export { Collector, type Destinations } from './collector.js';
export type { LogEntry } from './to-log-entry.js';
export { OtlpServer } from './transport/otlp-server.js';
