import { z } from 'zod';
import { tryParseJson } from '#libs/core';
import { type LimitingPolicy, limitingPolicy, toJson } from './limiting-policy.js';

/** The changes made through the API: for each policy's id, the text that `PolicyBook.change` gave. */
export type Changes = Readonly<Record<string, string>>;

const change = z.object({
  /** Null for a policy of the settings that was deleted. */
  policy: limitingPolicy.nullable(),
  /** What the settings said when the change was made. */
  replaces: z.unknown(),
});

/** The policies in force: those of the settings, with the API's changes on top. The later edit wins, wherever made. */
export class PolicyBook {
  /** Lowest order first. */
  readonly policies: readonly LimitingPolicy[];
  private readonly configured: ReadonlyMap<string, LimitingPolicy>;

  constructor(configured: Readonly<Record<string, Omit<LimitingPolicy, 'serviceId'>>>, changes: Changes) {
    this.configured = new Map(Object.entries(configured).map(([id, each]) => [id, { serviceId: id, ...each }]));
    const byId = new Map(this.configured);
    // Sorted, so that every gateway breaks a tie between orders the same way.
    for (const id of Object.keys(changes).sort()) {
      const made = change.safeParse(tryParseJson(changes[id] ?? '')).data;
      if (!made || JSON.stringify(made.replaces) !== JSON.stringify(this.asConfigured(id))) continue;
      if (made.policy) byId.set(id, made.policy);
      else byId.delete(id);
    }
    this.policies = [...byId.values()].sort((a, b) => a.order - b.order);
  }

  find(id: string): LimitingPolicy | undefined {
    return this.policies.find(({ serviceId }) => serviceId === id);
  }

  isFromSettings(policy: LimitingPolicy): boolean {
    return this.configured.get(policy.serviceId) === policy;
  }

  /** The text that sets a policy, or deletes it. Empty when there is nothing left to remember about this id. */
  change(id: string, policy: LimitingPolicy | undefined): string {
    const replaces = this.asConfigured(id);
    return policy || replaces ? JSON.stringify({ policy: policy ? toJson(policy) : null, replaces }) : '';
  }

  private asConfigured(id: string): object | null {
    const policy = this.configured.get(id);
    return policy ? toJson(policy) : null;
  }
}
