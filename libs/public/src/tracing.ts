export { type Span, Tracer, Tracing } from '#libs/tracing';
