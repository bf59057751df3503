import { type ArgumentsHost, Catch, ServiceUnavailableException } from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';
import { StoreUnavailableError } from '../store/crud.repository.js';

/** For an app that has a database and no HAL resource: an outage is a 503, in Nest's own form. */
@Catch(StoreUnavailableError)
export class UnavailableFilter extends BaseExceptionFilter {
  override catch(error: StoreUnavailableError, host: ArgumentsHost): void {
    if (host.getType() !== 'http') throw error;
    this.httpAdapterHost?.httpAdapter.setHeader(host.switchToHttp().getResponse(), 'retry-after', '1');
    super.catch(new ServiceUnavailableException(error.message), host);
  }
}
