import type { LoggerService } from '@nestjs/common';
import { type Logger, messageOf } from '#libs/core';

/** Sends Nest's own messages to one of our loggers. Its list of modules and routes shows only at DEBUG. */
export function nestLogger(log: Logger): LoggerService {
  return {
    log: (message) => log.debug(messageOf(message)),
    warn: (message) => log.warn(messageOf(message)),
    error: (problem) =>
      problem instanceof Error ? log.error('Unexpected error', problem) : log.error(String(problem)),
  };
}
