import { z } from 'zod';
import { defineSettings, type Settings } from '#libs/config';
import type { Live } from '#libs/core';
import type { Endpoint } from '#libs/service';
import type { GatewayFilter } from './context.js';
import { FilterChain } from './filter-chain.js';
import type { FilterType } from './filter.js';

const TYPES: readonly FilterType[] = ['error', 'post', 'pre', 'route'];

export const switchSettings = defineSettings(
  'zuul.<Name>.<type>',
  z.object({ disable: z.boolean().default(false).describe('Switches off the filter of this name and type') }),
  { alsoUnder: TYPES.map((type) => `zuul.*.${type}`) },
);

/** Filters that come and go together: one shipped feature, or the users' folder. */
export type FilterSource = Live<readonly GatewayFilter[]>;

const switchOf = (name: string, type: string): string => `${name}.${type}`.toLowerCase().replace(/[-_]/g, '');

/** All filters there are, and the chain of those that are not disabled. */
export class FilterSet {
  private readonly disabled: Live<string[]>;
  private current: FilterChain;

  constructor(
    private readonly sources: readonly FilterSource[],
    settings: Settings,
  ) {
    this.disabled = settings.derive((view) =>
      view.entries('zuul').flatMap(([key]) => {
        const [, name, type] = /^([^.]+)\.(pre|route|post|error)\.disable$/i.exec(key) ?? [];
        return name && type && view.bind(switchSettings, `zuul.${name}.${type}`).disable ? switchOf(name, type) : [];
      }),
    );
    this.current = this.build();
    for (const source of [...sources, this.disabled]) source.onChange(() => (this.current = this.build()));
  }

  get chain(): FilterChain {
    return this.current;
  }

  get endpoint(): Endpoint {
    return {
      id: 'filters',
      method: 'GET',
      handle: () => Object.fromEntries(TYPES.map((type) => [type, this.describe(type)])),
    };
  }

  private get all(): GatewayFilter[] {
    return this.sources.flatMap((source) => source.current);
  }

  private isDisabled({ name, type }: GatewayFilter): boolean {
    return this.disabled.current.includes(switchOf(name, type));
  }

  private build(): FilterChain {
    return new FilterChain(this.all.filter((filter) => !this.isDisabled(filter)));
  }

  private describe(type: FilterType): object[] {
    return this.all
      .filter((filter) => filter.type === type)
      .sort((a, b) => a.order - b.order)
      .map((filter) => ({ class: filter.name, order: filter.order, disabled: this.isDisabled(filter), static: true }));
  }
}
