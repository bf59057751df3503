export type { Connector, Fault } from './connector.js';
export type { HttpConnection } from './http/connection.js';
export { ANY_HOST_NAME, httpConnector } from './http/http-connector.js';
export type { HttpRequest } from './http/request-head.js';
export type { ResponseBody } from './http/response-body.js';
export { type HttpResponse, roundTrip } from './http/round-trip.js';
export { classifyRedisError, type RedisAccess, redisConnector } from './redis-connector.js';
export { TransportError } from './transport-error.js';
