export type { Endpoint, EndpointCall } from './actuator/endpoint.js';
export { controlSettings, userSettings } from './service-settings.js';
export { readBody } from './actuator/read-body.js';
export { hasBody } from './http/body-silence.js';
export { HttpError, sendError, sendJson } from './http/replies.js';
export type { RequestHandler, ServedRequest } from './http/served-request.js';
export type { Meter } from './metrics/meter.js';
export { Platform } from './platform.js';
export { runService } from './run-service.js';
