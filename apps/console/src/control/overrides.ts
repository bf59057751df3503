import { type OverrideOrder, type OverrideReport, parseOverrideOrder } from '#libs/chaos';
import { counted, isSecretKey, MASK, maskUrl } from '#libs/core';
import { appNameOf } from '#libs/sandbox';
import { HttpError } from '#libs/service';
import type { Announce } from './events.js';
import type { Removal } from './faults.js';
import type { Instances } from './instances.js';
import { type Member, onEach } from './member.js';
import { checkTarget, failureOf } from './refusals.js';

interface OverrideView extends OverrideReport {
  readonly service: string;
  readonly address: string;
}

interface Forcing {
  /** The caller, which holds the breaker. Every service that has one of that name, if left out. */
  readonly service?: string;
  readonly name: string;
  readonly state: 'open' | 'closed' | 'auto';
  readonly for?: unknown;
}

/** Temporary settings on the instances that run now. A forced breaker is two of them. */
export class Overrides {
  constructor(
    private readonly instances: Instances,
    private readonly announce: Announce,
  ) {}

  get latest(): { overrides: OverrideView[] } {
    const overrides = this.instances
      .of()
      .flatMap(({ sighting: { service, address }, overrides }) =>
        (overrides?.overrides ?? []).map((override) => ({ service, address, ...override })),
      );
    return { overrides };
  }

  async state(): Promise<{ overrides: OverrideView[] }> {
    await this.instances.refresh();
    return this.latest;
  }

  async put(service: string, input: unknown): Promise<{ problems: string[] }> {
    const order = parseOverrideOrder(input);
    checkTarget(service);
    const problems = await this.send(await this.instances.find(service), order);
    const changes = Object.entries(order.settings).map(([key, value]) =>
      value === null ? `${key} is as before` : `${key} is ${isSecretKey(key) ? MASK : maskUrl(String(value))} for now`,
    );
    if (changes.length > 0)
      this.announce({ type: 'override', service, text: `In ${appNameOf(service)}, ${changes.join(', and ')}.` });
    return { problems };
  }

  async force({ service, name, state, for: duration }: Forcing): Promise<{ problems: string[] }> {
    const flag = (when: Forcing['state']): boolean | null => (state === 'auto' ? null : state === when);
    const prefix = `hystrix.command.${name}.circuitBreaker`;
    const order = parseOverrideOrder({
      settings: { [`${prefix}.forceOpen`]: flag('open'), [`${prefix}.forceClosed`]: flag('closed') },
      for: duration,
    });
    const members = service === undefined ? await this.holdersOf(name) : await this.instances.find(service);
    const problems = await this.send(members, order);
    const holders = [...new Set(members.map(({ sighting }) => appNameOf(sighting.service)))].join(' and ');
    const text = `The breaker ${name} in ${holders} ${state === 'auto' ? 'decides for itself again' : `was forced ${state}`}.`;
    this.announce({ type: 'breaker-forced', service: members[0]?.sighting.service, text });
    return { problems };
  }

  async clear(service?: string): Promise<Removal> {
    const members = this.instances.of(service).filter((member) => member.mayHoldChanges);
    const { results, problems } = await onEach(members, async (member) => {
      const removed = await member.delete('overrides');
      await member.refresh();
      return removed;
    });
    const removed = results.reduce((sum, count) => sum + count, 0);
    if (removed > 0)
      this.announce({ type: 'override', service, text: `Took back ${counted(removed, 'temporary setting')}.` });
    return { removed, problems };
  }

  private async holdersOf(name: string): Promise<Member[]> {
    const holds = ({ overrides }: Member): boolean =>
      overrides !== undefined &&
      (overrides.breakers.includes(name) ||
        overrides.overrides.some(({ key }) => key.startsWith(`hystrix.command.${name}.`)));
    await this.instances.refresh();
    const holders = this.instances.of().filter(holds);
    if (holders.length > 0) return holders;
    const known = new Set(this.instances.of().flatMap(({ overrides }) => overrides?.breakers ?? []));
    throw new HttpError(
      404,
      `No instance has a breaker called ${JSON.stringify(name)}. There are: ${[...known].join(', ') || 'none yet'}`,
    );
  }

  private async send(members: readonly Member[], order: OverrideOrder): Promise<string[]> {
    const outcome = await onEach(members, (member) =>
      member.state === 'answering'
        ? member.call('POST', 'overrides', order).then(() => member.refresh())
        : Promise.reject(new Error(`It ${member.problem}`)),
    );
    if (outcome.results.length === 0) throw failureOf(members, outcome);
    return outcome.problems;
  }
}
