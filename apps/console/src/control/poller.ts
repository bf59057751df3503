import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Clock } from '#libs/core';
import { Lifecycle } from '#libs/nest';
import { Faults } from './faults.js';
import { InstanceFinder } from './instance-finder.js';
import { Instances } from './instances.js';

const POLL_MS = 1000;

/** Follows the instances until the console stops. */
@Injectable()
export class Poller implements OnModuleInit {
  constructor(
    private readonly finder: InstanceFinder,
    private readonly instances: Instances,
    private readonly faults: Faults,
    private readonly clock: Clock,
    private readonly lifecycle: Lifecycle,
  ) {}

  async onModuleInit(): Promise<void> {
    await this.finder.update();
    const stop = this.clock.every(POLL_MS, () => {
      if (!this.finder.isUpdating) void this.finder.update();
      this.instances.poll(() => this.faults.review());
    });
    this.lifecycle.stopping.onCancel(stop);
  }
}
