export { noTracing } from './no-tracing.js';
export { Tracer } from './tracer.js';
export type { Span, SpanOptions, Tracing } from './tracing.js';
export { zipkinSettings } from './tracing-settings.js';
