import { Controller, Get, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Live } from '#libs/core';
import { parsePaging } from '#libs/hal';
import { Platform } from '#libs/service';
import { type Board, FlightBoard } from '../board/flight-board.js';
import { traceTags } from '../board/trace-tags.js';
import { traceUrlBase } from '../settings.js';
import { prefersJson } from './negotiation.js';
import { CONTENT_SECURITY_POLICY, renderPage } from './render.js';
import type { PageData } from './view.js';

@Controller()
export class FlightsController {
  private readonly traceUrlBase: Live<string>;

  constructor(
    private readonly board: FlightBoard,
    private readonly platform: Platform,
  ) {
    this.traceUrlBase = platform.settings.derive(traceUrlBase);
  }

  @Get()
  async show(
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<PageData | string> {
    const query = new URLSearchParams(/\?.*/s.exec(request.url)?.[0]);
    const { number, size } = parsePaging(query);
    const board = await this.board.page(number, size);
    const data = { ...board, ...this.trace(board) };
    reply.headers({ 'cache-control': 'no-store', vary: 'Accept', 'x-degraded': String(data.degraded) });
    if (query.get('format') === 'json' || prefersJson(request.headers.accept)) return data;
    reply.type('text/html; charset=utf-8').header('content-security-policy', CONTENT_SECURITY_POLICY);
    return renderPage(data);
  }

  /** Tags the span and links to it. A trace that was not sampled, or is not exported, gets no link. */
  private trace(board: Board): Pick<PageData, 'traceId' | 'traceUrl'> {
    const span = this.platform.tracing.current();
    if (!span?.traceId) return {};
    for (const [key, value] of traceTags(board)) span.tag(key, value);
    return { traceId: span.traceId, traceUrl: span.sampled ? this.traceUrlBase.current + span.traceId : undefined };
  }
}
