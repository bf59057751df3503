/** Both as sent and once unzipped. It is what gRPC takes by default, so the SDKs' batches are made to fit. */
export const MAX_BODY_BYTES = 4 * 1024 * 1024;
/** Spans or log records in one request. */
export const MAX_ITEMS = 10_000;
export const MAX_REQUESTS_AT_ONCE = 8;
export const MAX_CONNECTIONS = 256;

/** Of one span, its resource's included, of one event, or of one log record. */
export const MAX_ATTRIBUTES = 64;
export const MAX_EVENTS = 32;
export const MAX_NAME_LENGTH = 256;
export const MAX_VALUE_LENGTH = 1024;
export const MAX_EVENT_LENGTH = 2048;
export const MAX_VALUE_DEPTH = 8;

export const MAX_LOG_LINES = 5000;
export const LOG_WINDOW_MS = 5000;
export const MAX_STACK_LINES = 50;
