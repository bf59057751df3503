export { Bus } from './bus.js';
export { HUB_PATH, HUB_PROTOCOL } from './tcp/protocol.js';

// What the services' own events share with the bus.
export type { BusOptions } from './bus-node.js';
export { MAX_EVENT_BYTES } from './events.js';
export * from './queues/queue-protocol.js';
export { Queues } from './queues/queues.js';
export { rabbitAddress, rabbitSettings } from '#libs/config';
export { HubSubscription } from './tcp/hub-subscription.js';
export { type LinkState, PUBLISH_TIMEOUT_MS } from './transport.js';
