import { z } from 'zod';

export const REFRESH = 'RefreshRemoteApplicationEvent';
export const ENVIRONMENT_CHANGE = 'EnvironmentChangeRemoteApplicationEvent';
export const ACK = 'AckRemoteApplicationEvent';

/** The package of Spring's event classes. An ack names the class of the event that it answers. */
export const SPRING_PACKAGE = 'org.springframework.cloud.bus.event';

export const MAX_EVENT_BYTES = 128 * 1024;
export const MAX_NAME_LENGTH = 1024;

const name = z.string().max(MAX_NAME_LENGTH);
const envelope = z.object({ timestamp: z.number(), originService: name, destinationService: name, id: name });

/** The events of Spring Cloud Bus, as they are on the wire. */
export const busEvent = z.discriminatedUnion('type', [
  envelope.extend({ type: z.literal(REFRESH) }),
  envelope.extend({ type: z.literal(ENVIRONMENT_CHANGE), values: z.record(z.string(), z.string()) }),
  envelope.extend({ type: z.literal(ACK), ackId: name, ackDestinationService: name, event: name }),
]);

export type BusEvent = z.infer<typeof busEvent>;
export type AckEvent = BusEvent & { type: typeof ACK };
/** An event that changes the instances at its destination, and that they answer with an ack. */
export type ChangeEvent = Exclude<BusEvent, AckEvent>;
