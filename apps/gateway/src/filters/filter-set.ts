import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { defineSettings, relaxed, Settings } from '#libs/config';
import type { Live } from '#libs/core';
import { Actuator } from '#libs/nest';
import type { GatewayFilter } from './context.js';
import type { FilterType } from './filter.js';

export const FILTER_TYPES: readonly FilterType[] = ['error', 'post', 'pre', 'route'];

export const switchSettings = defineSettings(
  'zuul.<Name>.<type>',
  z.object({ disable: z.boolean().default(false).describe('Switches off the filter of this name and type') }),
  { alsoUnder: FILTER_TYPES.map((type) => `zuul.*.${type}`) },
);

type Filters = readonly GatewayFilter[];
/** Filters that come and go together. Of two with the same order, that of the earlier group runs first. */
type Group = 'builtIn' | 'cloud' | 'optional' | 'redisLimiter' | 'user';

const switchOf = (name: string, type: string): string => relaxed(`${name}.${type}`);

/** All filters there are. */
@Injectable()
export class FilterSet {
  /** Those that are not disabled, in the order they run. A change makes new lists, and requests finish on theirs. */
  phases: Readonly<Record<'preAndRoute' | 'post' | 'error', Filters>> = { preAndRoute: [], post: [], error: [] };
  private readonly groups: Record<Group, Filters> = {
    builtIn: [],
    cloud: [],
    optional: [],
    redisLimiter: [],
    user: [],
  };
  private readonly disabled: Live<string[]>;

  constructor(settings: Settings, actuator: Actuator) {
    this.disabled = settings.derive((view) =>
      view.entries('zuul').flatMap(([key]) => {
        const [, name, type] = /^([^.]+)\.(pre|route|post|error)\.disable$/i.exec(key) ?? [];
        return name && type && view.bind(switchSettings, `zuul.${name}.${type}`).disable ? switchOf(name, type) : [];
      }),
    );
    this.disabled.onChange(() => this.arrange());
    const handle = (): object => Object.fromEntries(FILTER_TYPES.map((type) => [type, this.describe(type)]));
    actuator.add({ id: 'filters', method: 'GET', handle });
  }

  replace(group: Group, filters: Filters): void {
    this.groups[group] = filters;
    this.arrange();
  }

  private arrange(): void {
    const on = (type: FilterType): Filters => this.ofType(type).filter((filter) => !this.isDisabled(filter));
    this.phases = { preAndRoute: [...on('pre'), ...on('route')], post: on('post'), error: on('error') };
  }

  private ofType(type: FilterType): Filters {
    const all = Object.values(this.groups).flat();
    return all.filter((filter) => filter.type === type).sort((a, b) => a.order - b.order);
  }

  private isDisabled({ name, type }: GatewayFilter): boolean {
    return this.disabled.current.includes(switchOf(name, type));
  }

  private describe(type: FilterType): object[] {
    return this.ofType(type).map((one) => ({
      class: one.name,
      order: one.order,
      disabled: this.isDisabled(one),
      static: true,
    }));
  }
}
