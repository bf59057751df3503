import type { IncomingMessage } from 'node:http';
import {
  type CallHandler,
  type DynamicModule,
  type ExecutionContext,
  Module,
  type NestInterceptor,
} from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { Observable } from 'rxjs';
import { Breakers, withRequestContext } from '#libs/breaker';

/** Gives each request its own cache, collapser batches and log. */
const requestContext: NestInterceptor = {
  intercept(context: ExecutionContext, next: CallHandler) {
    const headers = context.getType() === 'http' ? context.switchToHttp().getRequest<IncomingMessage>().headers : {};
    return new Observable((subscriber) => withRequestContext(() => next.handle().subscribe(subscriber), headers));
  },
};

@Module({})
export class BreakersModule {
  /** Makes `Breakers` injectable and `@HystrixCommand` work. In a Tarmac app, pass `platform.breakers`. */
  static forRoot(breakers: Breakers = new Breakers()): DynamicModule {
    return {
      module: BreakersModule,
      global: true,
      providers: [
        { provide: Breakers, useValue: breakers },
        { provide: APP_INTERCEPTOR, useValue: requestContext },
      ],
      exports: [Breakers],
    };
  }
}
