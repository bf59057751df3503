import { serviceNameOf } from '#libs/sandbox';
import type { Link } from '../link.js';
import type { BreakerUse } from '../observe/breakers.js';
import type { Finding, Setting } from '../result.js';
import type { Judged } from '../verdict.js';

/** A finding without its cell. It has the cell's trace unless it names another. */
export type Found = Pick<Finding, 'kind' | 'text' | 'advice' | 'settings'> & { readonly traceId?: string };

export type Rule = (trial: Judged) => Found | undefined;

export const settingOf = (app: string, key: string, value: Setting['value']): Setting => ({
  file: `${serviceNameOf(app)}.yml`,
  key,
  value,
});

export const breakerSetting = ({ app, key }: BreakerUse, name: string, value: Setting['value']): Setting =>
  settingOf(app, `hystrix.command.${key}.${name}`, value);

/** A key of the Resilience4j instance that a part of a breaker follows. */
export const instanceSetting = (
  app: string,
  { prefixes }: { readonly prefixes: readonly string[] },
  name: string,
  value: Setting['value'],
): Setting => settingOf(app, `${prefixes[0]}.${name}`, value);

export const ribbonSetting = ({ from, to }: Link, name: string, value: Setting['value']): Setting =>
  settingOf(from, `${serviceNameOf(to)}.ribbon.${name}`, value);

/** A gateway's or a sidecar's breaker, which passes replies on and has no code of the user's around it. */
export const isRelay = ({ group }: BreakerUse): boolean => group === 'RibbonCommand';
