import { Controller, Get, Param, Query } from '@nestjs/common';
import { Settings } from '#libs/config';
import { Clock } from '#libs/core';
import { HttpError } from '#libs/nest';
import { remoteServiceOf, serviceOf, type Span } from '../span.js';
import { SpanStore, withoutRepeats } from '../span-store.js';
import { storeSettings } from '../store-settings.js';
import { type DependencyLink, linkDependencies } from './dependencies.js';
import { parseTimeRange, parseTraceId, parseTraceIds, parseTraceQuery, type RawQuery, required } from './parameters.js';
import { isWithin, search, tagOf } from './search.js';

@Controller('api/v2')
export class QueryController {
  private readonly keys: readonly string[];

  constructor(
    private readonly store: SpanStore,
    private readonly clock: Clock,
    settings: Settings,
  ) {
    this.keys = settings.bind(storeSettings).autocompleteKeys;
  }

  @Get('services')
  services(): string[] {
    return this.store.distinct(serviceOf);
  }

  @Get('spans')
  spanNames(@Query() query: RawQuery): string[] {
    return this.distinctInService(query, (span) => span.name);
  }

  @Get('remoteServices')
  remoteServices(@Query() query: RawQuery): string[] {
    return this.distinctInService(query, remoteServiceOf);
  }

  @Get('traces')
  traces(@Query() query: RawQuery): Span[][] {
    return search(this.store.traces(), parseTraceQuery(query, this.clock.epochMs())).map(withoutRepeats);
  }

  @Get('trace/:traceId')
  trace(@Param('traceId') given: string): Span[] {
    const traceId = parseTraceId(given);
    const spans = this.store.trace(traceId);
    if (!spans) throw new HttpError(404, `Trace ${traceId} was not found.`);
    return withoutRepeats(spans);
  }

  @Get('traceMany')
  traceMany(@Query() query: RawQuery): Span[][] {
    const traces = parseTraceIds(query).map((traceId) => this.store.trace(traceId) ?? []);
    return traces.filter((spans) => spans.length > 0).map(withoutRepeats);
  }

  @Get('dependencies')
  dependencies(@Query() query: RawQuery): DependencyLink[] {
    const range = parseTimeRange(query);
    return linkDependencies([...this.store.traces()].filter((trace) => isWithin(trace, range)));
  }

  @Get('autocompleteKeys')
  autocompleteKeys(): string[] {
    return this.keys.toSorted();
  }

  @Get('autocompleteValues')
  autocompleteValues(@Query() query: RawQuery): string[] {
    const key = required(query, 'key');
    return this.keys.includes(key) ? this.store.distinct((span) => tagOf(span, key)) : [];
  }

  private distinctInService(query: RawQuery, pick: (span: Span) => string | undefined): string[] {
    const service = required(query, 'serviceName').toLowerCase();
    return this.store.distinct((span) => (serviceOf(span) === service ? pick(span) : undefined));
  }
}
