import {
  describeDuration,
  describePlace,
  type FaultReport,
  linkNamed,
  parseFault,
  readFaultFile,
  writeFault,
} from '#libs/chaos';
import { CodedError, columns, counted } from '#libs/core';
import { appNameOf, serviceNameOf } from '#libs/sandbox';
import type { ConsoleApi } from '../control/console-api.js';
import { minutesAndSeconds } from '../text.js';

type Listed = FaultReport & {
  readonly service: string;
  readonly instances: readonly { readonly address: string; readonly state: string; readonly hits: number }[];
};

interface WithProblems {
  readonly problems: readonly string[];
}

function failOn({ problems }: WithProblems): void {
  if (problems.length > 0)
    throw new CodedError('PARTLY_DONE', `Not every instance followed:\n  ${problems.join('\n  ')}`);
}

async function send(api: ConsoleApi, body: object, json: boolean = false): Promise<void> {
  const added = await api.call<Listed & WithProblems>('POST', 'faults', body);
  const { id, summary, forMs, instances } = added;
  const count = instances.filter(({ state }) => state === 'active' || added.kind === 'crash').length;
  const line = `Added fault ${id} to ${describePlace(added, appNameOf)} (${counted(count, added.link ? 'calling instance' : 'instance')}) for ${describeDuration(forMs)}: ${summary}.`;
  console.log(json ? JSON.stringify(added, undefined, 2) : line);
  failOn(added);
}

/** `keys` are the flags, which have the names of a fault's keys. */
export function addFault(api: ConsoleApi, app: string, keys: object, json: boolean): Promise<void> {
  return send(api, writeFault(parseFault({ ...keys, service: app })), json);
}

/** Checks a whole file, and returns the function that adds its faults. */
export async function prepareFaults(file: string): Promise<(api: ConsoleApi) => Promise<void>> {
  const faults = await readFaultFile(file);
  const unaimed = faults.findIndex(({ service }) => service === undefined);
  if (unaimed >= 0) throw new CodedError('BAD_FAULT', `${file}: fault ${unaimed + 1} does not name its service.`);
  return async (api) => {
    for (const fault of faults) await send(api, writeFault(fault));
  };
}

export async function listFaults(api: ConsoleApi, json: boolean): Promise<void> {
  const { faults } = await api.call<{ faults: Listed[] }>('GET', 'faults');
  if (json) return console.log(JSON.stringify(faults, undefined, 2));
  if (faults.length === 0) return console.log('No faults.');
  const rows = faults.map((fault) => [
    fault.id,
    appNameOf(fault.service),
    fault.summary,
    minutesAndSeconds(Math.ceil(fault.remainingMs / 1000)),
    String(fault.hits),
    fault.instances
      .map(({ address, state, hits }) => `${address.replace(/^127\.0\.0\.1:/, '')} ${state} (${hits})`)
      .join(', '),
  ]);
  console.log(columns([['ID', 'APP', 'FAULT', 'LEFT', 'HITS', 'INSTANCES'], ...rows]).join('\n'));
}

/** `which` is a fault's id or an app. Without it, all go. */
export async function clearFaults(api: ConsoleApi, which: string | undefined): Promise<void> {
  const path = which === undefined ? 'faults' : await pathOf(api, which);
  const outcome = await api.call<{ removed: number } & WithProblems>('DELETE', path);
  console.log(`Removed ${counted(outcome.removed, 'fault')}.`);
  failOn(outcome);
}

async function pathOf(api: ConsoleApi, which: string): Promise<string> {
  const { faults, targets } = await api.call<{ faults: Listed[]; targets: { service: string }[] }>('GET', 'faults');
  if (faults.some(({ id }) => id === which)) return `faults/${encodeURIComponent(which)}`;
  const service = serviceNameOf(which);
  const isKnown =
    linkNamed(service) ||
    appNameOf(service) !== service ||
    [...faults, ...targets].some((each) => each.service === service);
  if (isKnown) return `faults?service=${encodeURIComponent(service)}`;
  throw new CodedError(
    'UNKNOWN_FAULT',
    `${JSON.stringify(which)} is neither an app nor the id of a fault. \`tarmac fault list\` shows them.`,
  );
}
