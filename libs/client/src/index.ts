export { type Client, declareClient, endpoint } from './declared/declaration.js';
export { StatusError } from './declared/decode-reply.js';
export { type Interceptor, relayCaller, serviceToken } from './declared/interceptors.js';
export type { DirectHosts } from './direct-hosts.js';
export { Outbound } from './outbound.js';
export { ribbonSettings } from './ribbon-settings.js';
export { zuulResendOf } from './idempotence.js';
