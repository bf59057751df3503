import { Controller, Get, Header, Param, Query } from '@nestjs/common';
import { z } from 'zod';
import { Settings } from '#libs/config';
import type { TraceDetails, TraceSearch } from '#libs/console-api';
import { type Live, messageOf } from '#libs/core';
import { HttpError } from '#libs/nest';
import { zipkinSettings } from '#libs/tracing';
import { SchemaPipe } from '../api/schema.pipe.js';
import { readJson } from '../screen/read-json.js';
import { explain } from './explain.js';
import { spanSchema, summarise, waterfall } from './waterfall.js';

const MOST_TRACES = 30;
const MOST_ROWS = 2000;

const text = z.string('must be given once').max(500, 'may have 500 characters').default('');
const searchSchema = z.object({
  service: text,
  tags: text,
  minMs: text.pipe(z.string().regex(/^\d{0,7}$/, 'must be a whole number of milliseconds')),
});

/** Reads traces with nothing but Zipkin's v2 API, so the trace store and a real Zipkin serve alike. */
@Controller('screen/traces')
export class TracesController {
  private readonly zipkin: Live<{ readonly baseUrl: string }>;

  constructor(settings: Settings) {
    this.zipkin = settings.derive(zipkinSettings);
  }

  @Get()
  @Header('cache-control', 'no-store')
  async search(@Query(new SchemaPipe(searchSchema)) query: z.output<typeof searchSchema>): Promise<TraceSearch> {
    const parameters = new URLSearchParams({ limit: String(MOST_TRACES) });
    if (query.service) parameters.set('serviceName', query.service);
    if (query.tags) parameters.set('annotationQuery', query.tags);
    if (Number(query.minMs) > 0) parameters.set('minDuration', String(Number(query.minMs) * 1000));
    const [services = [], found = []] = await Promise.all([
      this.read('services', z.array(z.string())),
      this.read(`traces?${parameters.toString()}`, z.array(z.array(spanSchema))),
    ]);
    const traces = found.flatMap((spans) => summarise(spans, waterfall(spans)) ?? []);
    return { services, traces: traces.sort((a, b) => b.epochMs - a.epochMs) };
  }

  @Get(':traceId')
  @Header('cache-control', 'no-store')
  async trace(@Param('traceId') traceId: string): Promise<TraceDetails> {
    if (!/^[\da-f]{1,32}$/i.test(traceId)) throw new HttpError(400, 'A trace id is up to 32 hexadecimal digits');
    const spans = (await this.read(`trace/${traceId.toLowerCase()}`, z.array(spanSchema))) ?? [];
    const rows = waterfall(spans);
    const summary = summarise(spans, rows);
    if (!summary) {
      throw new HttpError(404, `Trace ${traceId} is not stored. It may be on its way, not sampled, or dropped as old`);
    }
    return { summary, explanation: explain(rows), rows: rows.slice(0, MOST_ROWS) };
  }

  private async read<T>(path: string, schema: z.ZodType<T>): Promise<T | undefined> {
    try {
      const base = this.zipkin.current.baseUrl;
      return await readJson(`${base}/api/v2/${path}`, schema, { timeoutMs: 10_000 });
    } catch (error) {
      throw new HttpError(502, `Traces cannot be read from spring.zipkin.base-url: ${messageOf(error)}`);
    }
  }
}
