import { Controller, Get, type Type } from '@nestjs/common';
import type { Resource } from '../resource.js';
import { Hal, HalReply } from './hal-reply.js';

/** The controller at which a client begins that knows nothing but the service's address. */
export function rootControllerOf({ path }: Resource): Type {
  @Controller()
  class RootController {
    @Get()
    root(@Hal() hal: HalReply): object | undefined {
      return hal.root();
    }

    @Get('profile')
    profiles(@Hal() hal: HalReply): object | undefined {
      return hal.profiles();
    }

    @Get(`profile/${path}`)
    profile(@Hal() hal: HalReply): object {
      return hal.profile();
    }
  }
  return RootController;
}
