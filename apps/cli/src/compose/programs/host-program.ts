// A program that was adopted with `--url` runs on the host, while its sidecar is in the container own-services.

/** The egress, OTLP, and a link each for PostgreSQL, MongoDB, Redis and RabbitMQ. */
const LOCAL_PORTS = 6;

/** The sidecar's local addresses, which follow its own port. */
export const publishedPortsOf = (port: number): number[] =>
  Array.from({ length: LOCAL_PORTS }, (_, index) => port + 1 + index);
