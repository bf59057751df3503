import { Controller, Get } from '@nestjs/common';
import { Hal, HalReply } from '#libs/hal';
import { FARES } from './fares/fare.js';

/** Where a client that knows nothing but the service's address begins. */
@Controller()
export class RootController {
  @Get()
  root(@Hal() hal: HalReply): object | undefined {
    return hal.root();
  }

  @Get('profile')
  profiles(@Hal() hal: HalReply): object | undefined {
    return hal.profiles();
  }

  @Get(`profile/${FARES.path}`)
  profile(@Hal() hal: HalReply): object {
    return hal.profile();
  }
}
