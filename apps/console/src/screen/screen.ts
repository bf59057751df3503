import type { Writable } from 'node:stream';
import { Inject, Injectable } from '@nestjs/common';
import { addressOf, type Live, messageOf } from '#libs/core';
import { controlSettings, Platform, userSettings } from '#libs/service';
import { Control } from '../control/control.js';
import { registeredApps } from '../control/sightings.js';
import { Slider } from '../load/slider.js';
import { Turbine } from '../turbine/turbine.js';
import { breakerCards, threadPoolCards } from './breaker-cards.js';
import type { OwnInstance } from './instance-watch.js';
import { Narrator } from './narrator.js';
import { RecentLatency } from './recent-latency.js';
import { Roster } from './roster.js';
import { calledBy, serviceMap } from './service-map.js';
import type { Snapshot } from './snapshot.js';
import { followedHosts, streamChoices } from './streams.js';
import { Timeline } from './timeline.js';
import { Viewers } from './viewers.js';

const ROUND_MS = 1000;
/** How long a round waits for answers. A later one is used by the next round. */
const PATIENCE_MS = 400;

/**
 * Gathers the picture and pushes it to the open pages. With none open it asks nobody anything: instances keep the
 * history of their breakers and settings, so the timeline catches up when a page comes.
 */
@Injectable()
export class Screen {
  private readonly viewers = new Viewers();
  private readonly timeline: Timeline;
  private readonly narrator: Narrator;
  private readonly latency = new RecentLatency();
  private readonly roster: Roster;
  private readonly rules: Live<{ readonly token?: string }>;
  private readonly login: Live<{ readonly name: string; readonly password?: string }>;
  private snapshotFor: ((streamId: string) => Snapshot) | undefined;
  private stopRounds: (() => void) | undefined;

  constructor(
    @Inject(Platform) private readonly platform: Platform,
    @Inject(Turbine) private readonly turbine: Turbine,
    @Inject(Control) private readonly control: Control,
    @Inject(Slider) slider: Slider,
  ) {
    const { clock, discovery, stopping } = platform;
    this.timeline = new Timeline(clock);
    this.narrator = new Narrator(
      (happening) => this.timeline.add(happening),
      () => new Set(this.roster.watches.map(({ instance }) => instance.service)),
    );
    this.roster = new Roster(clock, (instance, activity) => this.narrator.activity(instance, activity));
    this.rules = platform.settings.watch(controlSettings);
    this.login = platform.settings.watch(userSettings);
    const tellRegistry = (): void => {
      const listed = discovery.services().flatMap((service) => discovery.instances(service));
      this.narrator.registry(listed.map((each) => ({ service: each.serviceId, address: addressOf(each) })));
    };
    tellRegistry();
    discovery.onChange(tellRegistry);
    control.onEvent((event) => this.narrator.control(event));

    slider.onEvent((event) => this.narrator.control(event));
    stopping.onCancel(() => this.viewers.close());
  }

  get hasRoom(): boolean {
    return !this.viewers.isFull;
  }

  instanceAt(address: string): OwnInstance | undefined {
    const known = [...this.presentInstances(), ...this.roster.watches.map(({ instance }) => instance)];
    return known.find((instance) => instance.address === address);
  }

  watch(output: Writable, streamId: string): void {
    if (output.destroyed) return;
    this.viewers.add(output, streamId, () => this.viewers.isEmpty && this.rest());
    if (this.snapshotFor) this.viewers.send(this.snapshotFor, output);
    if (this.stopRounds) return;
    this.control.instances.areWatched = true;
    const run = (afresh: boolean): void =>
      void this.round(afresh).catch((error) => this.platform.logger('screen').error(messageOf(error), error));
    this.stopRounds = this.platform.clock.every(ROUND_MS, () => run(false));
    run(true);
  }

  private rest(): void {
    this.stopRounds?.();
    this.control.instances.areWatched = false;
    this.stopRounds = this.snapshotFor = undefined;
    this.latency.update([]);
  }

  private async round(afresh: boolean): Promise<void> {
    const { processes } = this.control.processes.latest;
    this.roster.update(this.presentInstances(), ({ app, address }) =>
      processes.some((each) => each.app === app && address.endsWith(`:${each.port}`)),
    );
    const looks = this.roster.watches.map((watch) => watch.look({ afresh }));
    await new Promise<unknown>((resolve) => {
      const stopTimer = this.platform.clock.after(PATIENCE_MS, () => resolve(undefined));
      void Promise.allSettled(looks).then(stopTimer).then(resolve);
    });
    if (this.viewers.isEmpty) return;
    this.snapshotFor = this.gather();
    this.viewers.send(this.snapshotFor);
  }

  /** The apps of a sandbox share their password with the console. One that has merely registered is not told it. */
  private presentInstances(): OwnInstance[] {
    const { name, password } = this.login.current;
    const prefix = password ? `//${encodeURIComponent(name)}:${encodeURIComponent(password)}@` : '//';
    const registered = registeredApps(this.platform.discovery, this.rules.current.token);
    const sightings = [...registered, ...this.control.instances.of().map(({ sighting }) => sighting)];
    const strangers = new Set(sightings.filter(({ isStranger }) => isStranger).map(({ actuatorUrl }) => actuatorUrl));
    const consoles = registered
      .filter(({ service }) => service === this.platform.name)
      .map(({ service, address, actuatorUrl }) => ({ service, app: service, address, actuatorUrl, registered: true }));
    return [...this.control.instances.all(), ...consoles].map((each) => ({
      ...each,
      actuatorUrl: strangers.has(each.actuatorUrl)
        ? each.actuatorUrl
        : each.actuatorUrl.replace(/\/\/(?![^/]*@)/, prefix),
    }));
  }

  private gather(): (streamId: string) => Snapshot {
    const hosts = followedHosts(this.turbine);
    this.latency.update(hosts);
    const readings = this.roster.watches.map(({ reading }) => reading);
    const map = serviceMap(readings, breakerCards(hosts));
    const withoutHistory = hosts.map((host) => ({ ...host, events: host.events.filter((e) => !e['circuitState']) }));
    this.narrator.picture(map, breakerCards(withoutHistory));
    const known = new Set(map.nodes.map(({ id }) => id));
    const shared = {
      epochMs: this.platform.clock.epochMs(),
      map,
      streams: streamChoices(this.turbine),
      timeline: this.timeline.newestFirst,
      faults: this.control.faults.latest,
      processes: this.control.processes.latest,
    };
    return (streamId) => {
      const chosen = hosts.filter(({ streamIds }) => streamId === '' || streamIds.includes(streamId));
      const breakers = breakerCards(chosen, this.latency.of).map((card) => ({
        ...card,
        called: calledBy(card, known),
      }));
      return { ...shared, breakers, threadPools: threadPoolCards(chosen) };
    };
  }
}
