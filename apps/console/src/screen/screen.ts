import type { Writable } from 'node:stream';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { isAddressOf, type LiveSnapshot, type ServiceMap, type Snapshot, type VitalsState } from '#libs/console-api';
import { Clock, messageOf, within } from '#libs/core';
import { Discovery } from '#libs/discovery';
import { AppIdentity, Lifecycle, Logs } from '#libs/nest';
import { ControlEvents } from '../control/events.js';
import { Faults } from '../control/faults.js';
import { InstanceFinder } from '../control/instance-finder.js';
import { Instances } from '../control/instances.js';
import { Processes } from '../control/processes.js';
import { Slider } from '../load/slider.js';
import { hasCalls, isEventful, Pace } from '../recording/pace.js';
import { Recording } from '../recording/recording.js';
import { Turbine } from '../turbine/turbine.js';
import { refusalsOf } from '../verdict/refusals.js';
import { verdictOf } from '../verdict/verdict.js';
import { Visits } from '../verdict/visits.js';
import { breakerCards, threadPoolCards } from './breaker-cards.js';
import { BrokenLinks } from './broken-links.js';
import type { OwnInstance } from './instance-watch.js';
import { Narrator } from './narrator.js';
import { RecentLatency } from './recent-latency.js';
import { RemovedServices } from './removed-services.js';
import { Roster } from './roster.js';
import { calledBy, serviceMap } from './service-map.js';
import { followedHosts, streamChoices } from './streams.js';
import { Timeline } from './timeline.js';
import { Viewers } from './viewers.js';
import { Visitor } from './visitor.js';

const ROUND_MS = 1000;
/** How long a round waits for answers. A later one is used by the next round. */
const PATIENCE_MS = 400;

/**
 * Gathers the picture, records it, and pushes it to the open pages. An idle sandbox with no page open is asked seldom:
 * instances keep the history of their breakers and settings, so the timeline misses nothing.
 */
@Injectable()
export class Screen implements OnApplicationBootstrap {
  private readonly viewers = new Viewers();
  private readonly timeline: Timeline;
  private readonly narrator: Narrator;
  private readonly latency = new RecentLatency();
  private readonly roster: Roster;
  private readonly visits: Visits;
  private readonly brokenLinks: BrokenLinks;
  private readonly removed = new RemovedServices();
  private readonly pace: Pace;
  /** Set while the last round is fresh enough to be shown as live. */
  private snapshotFor: ((streamId: string) => LiveSnapshot) | undefined;
  private latestMap: ServiceMap = { nodes: [], edges: [] };

  constructor(
    private readonly app: AppIdentity,
    private readonly clock: Clock,
    private readonly logs: Logs,
    private readonly turbine: Turbine,
    private readonly finder: InstanceFinder,
    private readonly instances: Instances,
    private readonly faults: Faults,
    private readonly processes: Processes,
    private readonly discovery: Discovery,
    private readonly visitor: Visitor,
    private readonly slider: Slider,
    private readonly recording: Recording,
    private readonly lifecycle: Lifecycle,
    events: ControlEvents,
  ) {
    this.pace = new Pace(clock);
    this.timeline = new Timeline(clock);
    this.brokenLinks = new BrokenLinks(clock);
    this.narrator = new Narrator(
      (event) => this.timeline.add(event),
      () => new Set(this.roster.watches.map(({ instance }) => instance.service)),
    );
    this.visits = new Visits(clock);
    this.roster = new Roster(clock, (instance, activity) => {
      this.narrator.activity(instance, activity);
      this.visits.take(instance, activity.statuses);
    });
    const tellRegistry = (): void => this.narrator.registry(finder.registered());
    tellRegistry();
    discovery.onChange(tellRegistry);
    discovery.onChange(() => this.pace.stir());
    events.subscribe(() => this.pace.stir());
    events.subscribe((event) => {
      this.removed.update(processes.latest);
      this.narrator.control(event);
    });
    lifecycle.stopping.onCancel(() => this.viewers.close());
  }

  onApplicationBootstrap(): void {
    this.pace.stir();
    this.lifecycle.stopping.onCancel(this.clock.every(ROUND_MS, () => this.tick()));
  }

  get hasRoom(): boolean {
    return !this.viewers.isFull;
  }

  get vitals(): VitalsState {
    return { instances: this.roster.vitals };
  }

  get map(): ServiceMap {
    return this.latestMap;
  }

  instanceAt(address: string): OwnInstance | undefined {
    const known = [...this.presentInstances(), ...this.roster.watches.map(({ instance }) => instance)];
    return known.find((instance) => instance.address === address);
  }

  watch(output: Writable, streamId: string): void {
    if (output.destroyed) return;
    this.viewers.add(output, streamId, () => (this.instances.areWatched = !this.viewers.isEmpty));
    const isFirst = !this.instances.areWatched;
    this.instances.areWatched = true;
    if (this.snapshotFor) this.viewers.send(this.snapshotFor, output);
    else if (isFirst) this.tick();
  }

  private tick(): void {
    const hasSlept = !this.recording.hold(this.clock.epochMs());
    if (followedHosts(this.turbine).some(({ events }) => events.some(hasCalls))) this.pace.stir();
    const afresh = hasSlept || !this.snapshotFor;
    if (!this.pace.takeTurn(hasSlept || !this.viewers.isEmpty)) this.snapshotFor = undefined;
    else this.round(afresh).catch((error) => this.logs.logger('screen').error(messageOf(error), error));
  }

  private async round(afresh: boolean): Promise<void> {
    const { processes } = this.processes.latest;
    this.removed.update(this.processes.latest);
    this.roster.update(this.presentInstances(), ({ service, address }) => {
      if (processes.some((each) => each.service === service && isAddressOf(each, address))) return 'can-come-back';
      return this.removed.has(service) ? 'removed' : 'lost';
    });
    const looks = this.roster.watches.map((watch) => watch.look({ afresh }));
    await within(this.clock, PATIENCE_MS, Promise.allSettled(looks), () => []);
    const snapshotFor = this.gather();
    const whole = snapshotFor('');
    this.recording.add(whole);
    if (isEventful(whole)) this.pace.stir();
    const recorded = this.recording.periods;
    this.snapshotFor = (streamId) => ({ ...(streamId === '' ? whole : snapshotFor(streamId)), recorded });
    this.viewers.send(this.snapshotFor);
  }

  /** The apps of a sandbox share their password with the console. One that has merely registered is not told it. */
  private presentInstances(): OwnInstance[] {
    const registered = this.finder.registered();
    const known = this.instances.of().map(({ location }) => location);
    const untrusted = [...registered, ...known].filter(({ isUntrusted }) => isUntrusted).map((it) => it.actuatorUrl);
    const consoles = registered.filter(({ service }) => service === this.app.name);
    return [...known, ...consoles].map((each) => ({
      ...each,
      registered: each.instanceId !== undefined,
      isListedAsUnwell: !this.discovery.instances(each.service).some(({ id }) => id === each.instanceId),
      actuatorUrl: untrusted.includes(each.actuatorUrl) ? each.actuatorUrl : this.finder.withLogin(each.actuatorUrl),
    }));
  }

  private gather(): (streamId: string) => Snapshot {
    const hosts = followedHosts(this.turbine);
    this.latency.update(hosts);
    const faults = this.faults.latest;
    this.brokenLinks.update(faults.faults);
    const readings = this.roster.watches.map(({ reading }) => this.brokenLinks.withoutBlame(reading));
    const cards = breakerCards(hosts);
    const map = serviceMap(readings, cards, (service) => this.removed.has(service));
    this.latestMap = map;
    const withoutHistory = hosts.map((host) => ({ ...host, events: host.events.filter((e) => !e['circuitState']) }));
    this.narrator.registry(this.finder.registered());
    this.narrator.picture(map, breakerCards(withoutHistory));
    const refusals = refusalsOf(readings);
    this.narrator.refusals(refusals);
    const known = new Set(map.nodes.map(({ id }) => id));
    const shared = {
      epochMs: this.clock.epochMs(),
      verdict: verdictOf({
        map,
        processes: this.processes.latest.processes,
        breakers: cards,
        faults: faults.faults,
        refusals,
        replies: this.visits.recent,
        page: this.visitor.recent,
      }),
      map,
      load: this.slider.state(),
      visit: this.visitor.last,
      vitals: this.roster.vitalsByAddress,
      streams: streamChoices(this.turbine),
      timeline: this.timeline.newestFirst,
      faults,
      processes: this.processes.latest,
    };
    return (streamId) => {
      const chosen = hosts.filter(({ streamIds }) => streamId === '' || streamIds.includes(streamId));
      const breakers = breakerCards(chosen, this.latency.of)
        .map((card) => ({
          ...card,
          called: calledBy(card, known),
          changes: this.roster.ruleChanges.of(card, shared.epochMs),
        }))
        .filter(({ called }) => called === undefined || known.has(called) || !this.removed.has(called));
      return { ...shared, breakers, threadPools: threadPoolCards(chosen) };
    };
  }
}
