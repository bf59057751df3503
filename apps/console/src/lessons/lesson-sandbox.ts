import { Injectable } from '@nestjs/common';
import { writeFault } from '#libs/chaos';
import { Settings } from '#libs/config';
import { Clock, messageOf } from '#libs/core';
import { Hint, type Instance, type Sandbox } from '#libs/lessons';
import { type AppCommand, appNameOf, CONSOLE, lessonServiceNames, serviceNameOf } from '#libs/sandbox';
import { ControlEvents } from '../control/events.js';
import { Faults } from '../control/faults.js';
import { InstanceFinder } from '../control/instance-finder.js';
import { Instances } from '../control/instances.js';
import { Processes } from '../control/processes.js';
import type { RemoteInstance } from '../control/remote-instance.js';
import { Healer } from '../heal/healer.js';
import { Gateways } from '../load/gateways.js';
import { OwnApi } from '../load/own-api.js';
import { lessonSettings } from './lesson-settings.js';

function instanceOf(remote: RemoteInstance): Instance {
  const { service, address, actuatorUrl } = remote.location;
  return {
    app: appNameOf(service),
    address,
    url: new URL(actuatorUrl).origin,
    runId: remote.faults?.runId ?? '',
    // The instance's status is not the console's to answer with.
    actuator: (...call) => remote.call(...call).catch((error) => Promise.reject(new Hint(messageOf(error)))),
  };
}

/** The sandbox as lessons see it. They can do nothing that the console's other controls cannot. */
@Injectable()
export class LessonSandbox implements Sandbox {
  heals = 0;
  private readonly folder: string | undefined;
  private hadServices = false;

  constructor(
    readonly clock: Clock,
    private readonly api: OwnApi,
    private readonly finder: InstanceFinder,
    private readonly known: Instances,
    private readonly faults: Faults,
    private readonly processes: Processes,
    private readonly gateways: Gateways,
    private readonly healer: Healer,
    events: ControlEvents,
    settings: Settings,
  ) {
    this.folder = settings.bind(lessonSettings).folder;
    events.subscribe(({ type }) => (type === 'healed' || type === 'not-healed') && this.heals++);
  }

  get offset(): number {
    const own = this.processes.latest.processes.find(({ app }) => app === CONSOLE.name);
    return own ? own.port - CONSOLE.ports[0] : 0;
  }

  async instances(app?: string): Promise<Instance[]> {
    const service = app && serviceNameOf(app);
    await this.finder.update();
    await this.known.refresh(service);
    return this.known.of(service).flatMap((remote) => (remote.state === 'answering' ? instanceOf(remote) : []));
  }

  gatewayUrl(): string | undefined {
    return this.gateways.urls()[0];
  }

  get call(): Sandbox['call'] {
    return this.api.call;
  }

  async addFault(keys: object): Promise<string> {
    return (await this.faults.add(keys)).summary;
  }

  async clearFaults(): Promise<object[]> {
    const before = (await this.faults.state()).faults;
    if (before.length > 0) await this.faults.clear();
    return before.map((fault) => writeFault({ ...fault, forMs: Math.max(1, fault.remainingMs) }));
  }

  async command(command: AppCommand): Promise<void> {
    await this.processes.command(command);
  }

  async followServices(): Promise<string[]> {
    const names = this.folder === undefined ? [] : lessonServiceNames(this.folder);
    if (names.length === 0 && !this.hadServices) return names;
    this.hadServices = names.length > 0;
    await this.processes.followLesson().catch((error: unknown) => {
      // A launcher that is away ends the last lesson's services by itself, and must not hold up the next lesson.
      if (names.length > 0) throw new Hint(messageOf(error));
    });
    return names;
  }

  async heal(): Promise<void> {
    // No lesson needs an added program, so one that does not start must not hold a lesson up.
    const { problems } = await this.healer.heal({ load: true, programs: false });
    if (problems.length > 0) throw new Hint(`The sandbox could not be healed. ${problems.join('. ')}`);
  }
}
