import { Logger as NestLogger } from '@nestjs/common';
import { type Logger, maskUrl, messageOf } from '#libs/core';

/** Nest's transports log an error at each failed attempt. The bus says it once, so theirs go to DEBUG. */
export function quietLogger(log: Logger): NestLogger {
  const debug = (message: unknown): void => log.debug(maskUrl(messageOf(message)));
  return Object.assign(new NestLogger(), { log: debug, warn: debug, error: debug });
}
