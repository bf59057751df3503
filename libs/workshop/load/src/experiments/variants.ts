import { CodedError, isSecretKey, MASK, maskUrl } from '#libs/core';
import type { RunResult } from '../run/result.js';
import { type AppSettings, type Expectation, MOST_VARIANTS, type Scenario } from '../shared/scenario.js';

/** One way to set the sandbox up for a run. */
export interface Variant {
  /** Its name, or what `settings` are. Empty if it has neither. */
  readonly label: string;
  /** Tells it from the other variants, where the label has no room. */
  readonly shortLabel?: string;
  readonly protection: RunResult['protection'];
  /** They outrank the scenario's own. */
  readonly settings: AppSettings;
  /** Beside the scenario's own. */
  readonly expect?: readonly Expectation[];
}

export type LabelledSettings = Omit<Variant, 'protection'>;

interface VariantChoice {
  /** With the protection off, then on. */
  readonly compare?: boolean;
  readonly unprotected?: boolean;
  /** The name of one of the scenario's own variants, to leave out the others. */
  readonly variant?: string;
  /** A run for each. */
  readonly vary?: readonly LabelledSettings[];
}

const VARY = /^(\w[\w.-]{0,99}):([^=\p{C}]{1,500})=(\P{C}*)$/u;

const valueText = (key: string, value: unknown): string => (isSecretKey(key) ? MASK : maskUrl(String(value)));

export const maskedSettings = (settings: AppSettings): AppSettings =>
  Object.fromEntries(
    Object.entries(settings).map(([app, keys]) => [
      app,
      Object.fromEntries(Object.entries(keys).map(([key, value]) => [key, valueText(key, value)])),
    ]),
  );

/** Reads `app:key=a,b,c`. A comma inside a value is written `\,`. */
export function parseVary(text: string): LabelledSettings[] {
  const refuse = (rule: string): never => {
    throw new CodedError('BAD_OPTIONS', `--vary ${rule}.`);
  };
  const [, app = '', written = '', list = ''] = VARY.exec(text.trim()) ?? [];
  const key = written.trim();
  if (key === '') refuse('takes app:key=a,b,c, such as frontend:hystrix.threadpool.default.coreSize=2,5,10');
  const values = list.split(/(?<!\\),/).map((value) => value.replaceAll('\\,', ',').trim());
  if (values.includes('')) refuse(`has an empty value for ${key}`);
  if (values.length < 2 || values.length > MOST_VARIANTS) {
    refuse(`takes 2 to ${MOST_VARIANTS} values with commas between them, but has ${values.length} for ${key}`);
  }
  const twice = values.find((value, index) => values.indexOf(value) < index);
  if (twice !== undefined) refuse(`has the value ${valueText(key, twice)} twice`);
  return values.map((value, index) => {
    const shown = valueText(key, value);
    const is = `= ${shown}${shown === value ? '' : ` (value ${index + 1})`}`;
    return {
      label: `${app}: ${key} ${is}`,
      shortLabel: `${key.split('.').at(-1)} ${is}`,
      settings: { [app]: { [key]: value } },
    };
  });
}

/** Those of the scenario's file, or else one that changes nothing. */
function ownVariants({ name, variants }: Scenario, only: string | undefined): LabelledSettings[] {
  const chosen = (variants ?? []).filter(
    (each) => only === undefined || each.name.toLowerCase() === only.toLowerCase(),
  );
  if (only !== undefined && chosen.length === 0) {
    const known = variants ? `Choose from: ${variants.map((each) => each.name).join(', ')}` : 'It has none';
    throw new CodedError('BAD_OPTIONS', `${name} has no variant called ${JSON.stringify(only)}. ${known}.`);
  }
  return variants ? chosen.map(({ name: label, ...rest }) => ({ label, ...rest })) : [{ label: '', settings: {} }];
}

function outranking(below: AppSettings, ...layers: (AppSettings | undefined)[]): AppSettings {
  const settings = { ...below };
  for (const [app, keys] of layers.flatMap((layer) => Object.entries(layer ?? {}))) {
    const before = settings[app];
    // An app or a key may be spelled in two ways. The app that is sent last wins, and within it the first key.
    delete settings[app];
    settings[app] = { ...keys, ...before, ...keys };
  }
  return settings;
}

function varied(own: LabelledSettings, value: LabelledSettings): LabelledSettings {
  if (own.label === '') return value;
  return {
    label: `${own.label}, ${value.label}`,
    shortLabel: `${own.label}, ${value.shortLabel ?? value.label}`,
    settings: outranking(own.settings, value.settings),
    expect: own.expect,
  };
}

/** The runs that a choice asks for, in their order. */
export function variantsOf(scenario: Scenario, { compare, unprotected, variant, vary }: VariantChoice = {}): Variant[] {
  if ((compare || unprotected) && !scenario.protection) {
    const message = `${scenario.name} declares no protection to switch off. \`tarmac load --list\` shows the scenarios that do.`;
    throw new CodedError('NO_PROTECTION', message);
  }
  const protections: Variant['protection'][] = compare ? ['off', 'on'] : [unprotected ? 'off' : 'on'];
  return ownVariants(scenario, variant)
    .flatMap((own) => vary?.map((value) => varied(own, value)) ?? own)
    .flatMap((each) => protections.map((protection) => ({ ...each, protection })));
}

/** Such as `coreSize = 8, protection off`. Empty for the plain run of a scenario that declares no protection. */
export const variantText = (scenario: Scenario, { label, shortLabel = label, protection }: Variant): string =>
  [shortLabel, scenario.protection && `protection ${protection}`].filter(Boolean).join(', ');

/** The scenario with all of the variant's settings as its own. */
export function scenarioUnder(scenario: Scenario, variant: Variant): Scenario {
  const off = variant.protection === 'off' ? scenario.protection?.off : undefined;
  const settings = outranking(scenario.settings, off, variant.settings);
  const expect = [...scenario.expect, ...(variant.expect ?? [])];
  return { ...scenario, settings, expect, protection: undefined, variants: undefined };
}
