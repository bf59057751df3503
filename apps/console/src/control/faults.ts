import { randomBytes } from 'node:crypto';
import { describeDuration, parseFault, randomSeed } from '#libs/chaos';
import { type Clock, counted } from '#libs/core';
import { appNameOf } from '#libs/sandbox';
import { HttpError } from '#libs/service';
import type { Announce } from './events.js';
import { bareView, type FaultView, faultViews, keyOf, type Target, targetOf } from './fault-views.js';
import type { Instances } from './instances.js';
import { type Member, onEach } from './member.js';
import { checkTarget, failureOf } from './refusals.js';
import { StandingOrder } from './standing-order.js';

interface FaultsState {
  readonly faults: readonly FaultView[];
  readonly targets: readonly Target[];
}

export interface Removal {
  readonly removed: number;
  readonly problems: readonly string[];
}

const MOST_ORDERS = 500;
/** A fault that vanishes this close to its end has expired: instances and console count time apart. */
const EXPIRY_MARGIN_MS = 1500;

const placeOf = ({ service, instance }: FaultView): string =>
  appNameOf(service) + (instance === undefined ? '' : ` at ${instance}`);

/** Hands faults to the instances that they are aimed at, and reads back what those really have. */
export class Faults {
  private readonly orders = new Map<string, StandingOrder>();
  private told = new Map<string, { view: FaultView; endsAtMs: number }>();

  constructor(
    private readonly instances: Instances,
    private readonly clock: Clock,
    private readonly announce: Announce,
  ) {}

  /** From the instances' last answers, which are about a second old where there is a fault or an open page. */
  get latest(): FaultsState {
    const members = this.instances.of();
    return { faults: faultViews(members, this.orders), targets: members.map(targetOf) };
  }

  async state(): Promise<FaultsState> {
    await this.instances.refresh();
    this.review();
    return this.latest;
  }

  async add(input: unknown): Promise<FaultView & { problems: readonly string[] }> {
    const fault = parseFault(input);
    const { service, seed = randomSeed() } = fault;
    if (service === undefined)
      throw new HttpError(400, 'Name the service that the fault is for, such as "service": "cost-service"');
    checkTarget(service);
    if (this.orders.size >= MOST_ORDERS)
      throw new HttpError(409, `The console keeps at most ${MOST_ORDERS} faults. Clear some first`);
    const members = await this.instances.find(service, fault.instance);
    const instance =
      fault.instance !== undefined && members.length === 1 ? members[0]?.sighting.address : fault.instance;
    const order = new StandingOrder(randomBytes(3).toString('hex'), { ...fault, service, instance, seed }, this.clock);
    this.orders.set(order.id, order);
    const outcome = await onEach(members, (member) =>
      member.state === 'answering' ? order.deliver(member) : Promise.reject(new Error(`It ${member.problem}`)),
    );
    if (outcome.results.length === 0) {
      this.orders.delete(order.id);
      throw failureOf(members, outcome);
    }
    const view = this.latest.faults.find(({ id }) => id === order.id) ?? bareView(order);
    this.tellAdded(view);
    return { ...view, problems: outcome.problems };
  }

  async remove(id: string): Promise<Removal> {
    await this.instances.refresh(this.orders.get(id)?.fault.service);
    this.review();
    const views = this.latest.faults.filter((fault) => fault.id === id);
    if (views.length === 0) throw new HttpError(404, `There is no fault ${JSON.stringify(id)}. It may have expired`);
    const members = views.flatMap(({ service }) => this.instances.of(service));
    return this.withdraw(views, members, (member) => member.delete(`faults/${encodeURIComponent(id)}`));
  }

  /** Removes every fault of one service, or of all. */
  async clear(service?: string): Promise<Removal> {
    await this.instances.refresh(service);
    this.review();
    const views = this.latest.faults.filter((fault) => service === undefined || fault.service === service);
    const paths = views.map(({ id }) => `faults/${encodeURIComponent(id)}`);
    return this.withdraw(views, this.instances.of(service), (member) => member.delete('faults', paths));
  }

  /** Takes in the instances' last answers: counts hits, passes faults on to new instances, and tells what changed. */
  review(): void {
    for (const order of this.orders.values()) {
      for (const member of this.instances.of(order.fault.service)) {
        const report = member.liveFaults.find(({ id }) => id === order.id);
        const isNew = member.state === 'answering' && member.faults?.enabled && !order.hasReached(member);
        if (report) order.noteHits(member, report.hits);
        else if (isNew && order.spreads && order.remainingMs > 0) order.deliver(member).catch(() => {});
      }
      if (order.remainingMs === 0) this.orders.delete(order.id);
    }
    const views = this.latest.faults;
    for (const view of views) if (!this.orders.get(view.id)?.isBeingDelivered) this.tellAdded(view);
    for (const key of this.told.keys()) if (!views.some((view) => keyOf(view) === key)) this.tellEnded(key);
  }

  private async withdraw(
    views: readonly FaultView[],
    members: readonly Member[],
    remove: (member: Member) => Promise<number>,
  ): Promise<Removal> {
    const orders = views.flatMap(({ id }) => this.orders.get(id) ?? []);
    for (const { id } of orders) this.orders.delete(id);
    await Promise.all(orders.map((order) => order.settled()));
    const { problems } = await onEach(
      members.filter((member) => member.mayHoldChanges),
      (member) => remove(member).then(() => member.refresh()),
    );
    this.review();
    const left = this.latest.faults.map(keyOf);
    return { removed: views.filter((view) => !left.includes(keyOf(view))).length, problems };
  }

  private tellAdded(view: FaultView): void {
    const before = this.told.get(keyOf(view));
    const hits = Math.max(view.hits, before?.view.hits ?? 0);
    this.told.set(keyOf(view), { view: { ...view, hits }, endsAtMs: this.clock.nowMs() + view.remainingMs });
    if (before) return;
    const text = `Fault added to ${placeOf(view)} for ${describeDuration(view.forMs)}: ${view.summary}.`;
    this.announce({ type: 'fault-added', service: view.service, text });
  }

  private tellEnded(key: string): void {
    const told = this.told.get(key);
    if (!told) return;
    this.told.delete(key);
    const { view, endsAtMs } = told;
    const order = this.orders.get(view.id);
    const hits = Math.max(view.hits, order ? bareView(order).hits : 0);
    const hasExpired = endsAtMs - this.clock.nowMs() < EXPIRY_MARGIN_MS;
    // An order that still stands was not removed here: its instance has lost it, by a crash or a restart.
    const how = hasExpired ? 'expired' : order ? 'ended' : 'removed';
    const text = `Fault on ${placeOf(view)} ${how} after ${counted(hits, 'hit')}: ${view.summary}.`;
    this.orders.delete(view.id);
    this.announce({ type: hasExpired ? 'fault-expired' : 'fault-removed', service: view.service, text });
  }
}
