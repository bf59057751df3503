export { type Span, Tracer, type Tracing } from '#libs/tracing';
