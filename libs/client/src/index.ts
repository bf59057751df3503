export type { ClientOptions } from './declared/create-client.js';
export { type Client, declareClient, endpoint } from './declared/declaration.js';
export { StatusError } from './declared/decode-reply.js';
export { type Interceptor, relayCaller, serviceToken } from './declared/interceptors.js';
export type { DirectHosts, DirectOptions } from './direct-hosts.js';
export type { ServiceResponse } from './http-call.js';
export type { HttpService, SendOptions } from './http-service.js';
export { Outbound } from './outbound.js';
export { type RibbonSettings, ribbonSettings } from './ribbon-settings.js';
