import { Controller, Get } from '@nestjs/common';
import { Hal, HalReply } from '#libs/hal';
import { CONNECTIONS } from './connections/connection.js';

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

  @Get(`profile/${CONNECTIONS.path}`)
  profile(@Hal() hal: HalReply): object {
    return hal.profile();
  }
}
