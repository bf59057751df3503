import { Injectable } from '@nestjs/common';
import { Settings } from '#libs/config';
import type { Live } from '#libs/core';
import { Tracing } from '#libs/tracing';
import { traceUrlBase } from '../settings.js';
import type { Board } from './board.js';

/** Tells the page's span which fallbacks were used and why, and links the page to its trace. */
@Injectable()
export class PageTrace {
  private readonly urlBase: Live<string>;

  constructor(
    private readonly tracing: Tracing,
    settings: Settings,
  ) {
    this.urlBase = settings.derive(traceUrlBase);
  }

  /** A trace that was not sampled, or is not exported, gets no link. */
  record({ flights, notices }: Board): { traceId?: string; traceUrl?: string } {
    const span = this.tracing.current();
    if (!span?.traceId) return {};
    for (const state of ['live', 'stale', 'unavailable', 'none']) {
      span.tag(`fares.${state}`, flights.filter(({ fare }) => fare.state === state).length);
    }
    const agesMs = flights.flatMap(({ fare }) => (fare.state === 'stale' ? fare.ageMs : []));
    if (agesMs.length > 0) span.tag('fares.oldest_ms', Math.max(...agesMs));
    for (const { service, cause } of notices) span.tag(`fallback.${service}`, cause);
    return { traceId: span.traceId, traceUrl: span.sampled ? this.urlBase.current + span.traceId : undefined };
  }
}
