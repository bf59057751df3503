import { Injectable } from '@nestjs/common';
import { Settings } from '#libs/config';
import { Clock } from '#libs/core';
import { EurekaClient } from '#libs/discovery';
import { HealthChecks, Lifecycle, Logs } from '#libs/nest';
import { programSettings, sidecarSettings } from '../settings.js';
import { HealthWatch } from './health-watch.js';
import { type Finding, probeUrl } from './probes.js';
import { Program } from './program.js';

/** Makes the program's health this instance's own, and so its lease's. Whoever asks gets the last finding. */
@Injectable()
export class ProgramHealth {
  private readonly watch: HealthWatch;

  constructor(
    program: Program,
    checks: HealthChecks,
    discovery: EurekaClient,
    lifecycle: Lifecycle,
    settings: Settings,
    clock: Clock,
    logs: Logs,
  ) {
    const log = logs.logger('sidecar');
    const [ofProgram, ofSidecar] = [settings.watch(programSettings), settings.watch(sidecarSettings)];

    async function probe(): Promise<Finding> {
      const { healthUri } = ofProgram.current;
      const ofPort = await program.find();
      return healthUri && ofPort.state === 'up' ? probeUrl(program.located(healthUri)) : ofPort;
    }

    function onChange(finding: Finding): void {
      if (finding.state === 'up') log.info(`${program.name} is healthy on ${program.origin}`);
      else log.info(`${program.name} is DOWN: ${finding.why}`);
      discovery.renewNow();
    }

    this.watch = new HealthWatch({ clock, probe, onChange, intervalMs: () => ofSidecar.current.healthInterval });
    checks.add('program', () => this.watch.health);
    lifecycle.onListening(() => this.watch.start());
    lifecycle.stopping.onCancel(() => this.watch.stop());
  }

  /** A request has found the program's port closed. */
  doubt(): void {
    this.watch.doubt();
  }
}
