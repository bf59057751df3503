import { Get } from '@nestjs/common';
import { tourOf, type TourStop } from '#libs/console-api';
import { CommandController } from '../api/command-controller.js';
import { Screen } from './screen.js';

/** For `tarmac lesson tour`. The page makes the same stops from its own snapshots. */
@CommandController('api/lessons')
export class TourController {
  constructor(private readonly screen: Screen) {}

  @Get('tour')
  tour(): TourStop[] {
    return tourOf(this.screen.map);
  }
}
