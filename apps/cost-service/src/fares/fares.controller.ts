import { Body, Controller, Delete, Get, Head, HttpCode, Param, Patch, Post, Put, UseGuards } from '@nestjs/common';
import type { Route } from '#libs/flights';
import { Hal, HalReply, IdPipe, IfMatchGuard, NewIdPipe, PagePipe, PatchPipe, QueryParams, ZodPipe } from '#libs/hal';
import type { Change, PageRequest } from '#libs/hal';
import { type Fare, FARES, routesSchema } from './fare.js';
import { FaresService } from './fares.service.js';

const farePipe = new ZodPipe(FARES.schema, FARES.itemRel);
const routesPipe = new ZodPipe(routesSchema, 'findByRoutes');

@Controller(FARES.path)
export class FaresController {
  constructor(private readonly fares: FaresService) {}

  @Get('search/findByAirlineAndDepartureAirportAndArrivalAirport')
  async findByRoute(@QueryParams() query: URLSearchParams, @Hal() hal: HalReply): Promise<object> {
    const route = {
      airline: query.get('airline') ?? '',
      departureAirport: query.get('departureAirport') ?? '',
      arrivalAirport: query.get('arrivalAirport') ?? '',
    };
    return hal.item(await this.fares.findByRoute(route));
  }

  @Post('search/findByRoutes')
  @HttpCode(200)
  async findByRoutes(@Body(routesPipe) body: { routes: Route[] }, @Hal() hal: HalReply): Promise<object> {
    return hal.matches(await this.fares.findByRoutes(body.routes));
  }

  @Get('search/findByAirline')
  async findByAirline(@QueryParams() query: URLSearchParams, @Hal() hal: HalReply): Promise<object> {
    return hal.matches(await this.fares.findByAirline(query.get('airline') ?? ''));
  }

  @Get('search')
  searches(@Hal() hal: HalReply): object | undefined {
    return hal.searches();
  }

  @Head()
  head(@Hal() hal: HalReply): void {
    hal.head();
  }

  @Get()
  async list(@QueryParams(PagePipe) request: PageRequest, @Hal() hal: HalReply): Promise<object> {
    return hal.page(request, await this.fares.list(request));
  }

  @Post()
  async create(@Body(farePipe) fare: Fare, @Hal() hal: HalReply): Promise<unknown> {
    return hal.saved(await this.fares.create(fare));
  }

  @Head(':id')
  async headOne(@Param('id', IdPipe) id: string, @Hal() hal: HalReply): Promise<void> {
    hal.head(await this.fares.get(id));
  }

  @Get(':id')
  async get(@Param('id', IdPipe) id: string, @Hal() hal: HalReply): Promise<object> {
    return hal.item(await this.fares.get(id));
  }

  /** Nest runs the pipes from the last parameter to the first, so a bad id is told before a bad body. */
  @Put(':id')
  @UseGuards(IfMatchGuard)
  async put(@Body(farePipe) fare: Fare, @Param('id', NewIdPipe) id: string, @Hal() hal: HalReply): Promise<unknown> {
    return hal.saved(await this.fares.put(id, fare));
  }

  @Patch(':id')
  @UseGuards(IfMatchGuard)
  async patch(
    @Param('id', IdPipe) id: string,
    @Body(PatchPipe) change: Change<Fare>,
    @Hal() hal: HalReply,
  ): Promise<unknown> {
    return hal.saved(await this.fares.patch(id, change));
  }

  @Delete(':id')
  @UseGuards(IfMatchGuard)
  @HttpCode(204)
  delete(@Param('id', IdPipe) id: string): Promise<void> {
    return this.fares.delete(id);
  }
}
