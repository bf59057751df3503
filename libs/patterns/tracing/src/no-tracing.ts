import type { Span, Tracing } from './tracing.js';

const noSpan: Span = {
  traceId: '',
  spanId: '',
  sampled: false,
  rename() {},
  tag() {},
  fail() {},
  inject() {},
  end() {},
};

/** For using the other libs without tracing. */
export const noTracing: Tracing = {
  current: () => undefined,
  start: () => noSpan,
  trace: (_name, _options, work) => work(noSpan),
};
