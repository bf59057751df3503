import { firstOf } from './attributes.js';
import type { OtlpSpan } from './wire/messages.js';
import { SPAN_KINDS, STATUS_CODES } from './wire/schema.js';

const MOST_DESTINATIONS = 1000;

/** A call to a database or a broker, for the meters from which the map is drawn. */
export interface Call {
  readonly system: string;
  readonly outcome: 'SUCCESS' | 'ERROR';
  /** Absent for a database. */
  readonly message?: { readonly destination: string; readonly direction: 'publish' | 'consume' };
}

export const databaseOf = ({ attributes }: OtlpSpan): string | undefined =>
  firstOf(attributes, 'db.system.name', 'db.system')?.toLowerCase();

export const messagingSystemOf = ({ attributes }: OtlpSpan): string | undefined =>
  firstOf(attributes, 'messaging.system')?.toLowerCase();

const DESTINATION_KEYS = ['destination.template', 'destination.name', 'destination', 'source.name'].map(
  (key) => `messaging.${key}`,
);

function destinationOf({ attributes }: OtlpSpan): string {
  if (['temporary', 'anonymous'].some((flag) => firstOf(attributes, `messaging.destination.${flag}`) === 'true')) {
    return '(temporary)';
  }
  const name = firstOf(attributes, ...DESTINATION_KEYS);
  // RabbitMQ's default exchange has no name, and delivers to the queue that the routing key names.
  const queue = firstOf(attributes, 'messaging.rabbitmq.destination.routing_key', 'messaging.rabbitmq.routing_key');
  return (name === 'amq.default' ? undefined : name) ?? queue ?? '(unnamed)';
}

/** Tells which spans stand for a call, by the older semantic conventions and by the newer ones. */
export class Calls {
  /** One message may get a span when it is received and another when it is processed. There, only the second counts. */
  private readonly processed = new Set<string>();

  of(span: OtlpSpan): Call | undefined {
    const kind = SPAN_KINDS[span.kind ?? 0];
    const outcome = STATUS_CODES[span.status?.code ?? 0] === 'ERROR' ? 'ERROR' : 'SUCCESS';
    const database = databaseOf(span);
    if (database && kind !== 'SERVER' && kind !== 'CONSUMER') return { system: database, outcome };

    const system = messagingSystemOf(span);
    if (!system) return undefined;
    const destination = destinationOf(span);
    const byKind = kind === 'PRODUCER' ? 'send' : kind === 'CONSUMER' ? 'process' : undefined;
    const operation = firstOf(span.attributes, 'messaging.operation.type', 'messaging.operation') ?? byKind;
    const direction = this.directionOf(operation, `${system} ${destination}`);
    return direction && { system, outcome, message: { destination, direction } };
  }

  private directionOf(operation: string | undefined, place: string): 'publish' | 'consume' | undefined {
    if (operation === 'send' || operation === 'publish') return 'publish';
    if (operation === 'receive') return this.processed.has(place) ? undefined : 'consume';
    if (operation !== 'process' && operation !== 'deliver') return undefined;
    if (this.processed.size < MOST_DESTINATIONS) this.processed.add(place);
    return 'consume';
  }
}
