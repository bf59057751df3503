import { Body, Controller, Delete, Get, Head, HttpCode, Param, Patch, Post, Put, UseGuards } from '@nestjs/common';
import { Hal, HalReply, IdPipe, IfMatchGuard, NewIdPipe, PagePipe, PatchPipe, QueryParams, ZodPipe } from '#libs/hal';
import type { Change, PageRequest } from '#libs/hal';
import { type Connection, CONNECTIONS } from './connection.js';
import { ConnectionsService } from './connections.service.js';

const flightPipe = new ZodPipe(CONNECTIONS.schema, CONNECTIONS.itemRel);

@Controller(CONNECTIONS.path)
export class ConnectionsController {
  constructor(private readonly connections: ConnectionsService) {}

  @Head()
  head(@Hal() hal: HalReply): void {
    hal.head();
  }

  @Get()
  async list(@QueryParams(PagePipe) request: PageRequest, @Hal() hal: HalReply): Promise<object> {
    return hal.page(request, await this.connections.list(request));
  }

  @Post()
  async create(@Body(flightPipe) flight: Connection, @Hal() hal: HalReply): Promise<unknown> {
    return hal.saved(await this.connections.create(flight));
  }

  @Head(':id')
  async headOne(@Param('id', IdPipe) id: string, @Hal() hal: HalReply): Promise<void> {
    hal.head(await this.connections.get(id));
  }

  @Get(':id')
  async get(@Param('id', IdPipe) id: string, @Hal() hal: HalReply): Promise<object> {
    return hal.item(await this.connections.get(id));
  }

  /** Nest runs the pipes from the last parameter to the first, so a bad id is told before a bad body. */
  @Put(':id')
  @UseGuards(IfMatchGuard)
  async put(
    @Body(flightPipe) flight: Connection,
    @Param('id', NewIdPipe) id: string,
    @Hal() hal: HalReply,
  ): Promise<unknown> {
    return hal.saved(await this.connections.put(id, flight));
  }

  @Patch(':id')
  @UseGuards(IfMatchGuard)
  async patch(
    @Param('id', IdPipe) id: string,
    @Body(PatchPipe) change: Change<Connection>,
    @Hal() hal: HalReply,
  ): Promise<unknown> {
    return hal.saved(await this.connections.patch(id, change));
  }

  @Delete(':id')
  @UseGuards(IfMatchGuard)
  @HttpCode(204)
  delete(@Param('id', IdPipe) id: string): Promise<void> {
    return this.connections.delete(id);
  }
}
