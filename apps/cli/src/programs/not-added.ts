import { CodedError } from '#libs/core';
import { ALL_APPS } from '#libs/sandbox';
import { COMPOSE_SERVICE } from '../compose/environment.js';
import type { DataFolder } from '../state/data-folder.js';
import { workspace } from '../workspace/workspace.js';

/** For a command that was given a name which `tarmac add` has not recorded. */
export function notAdded(name: string, added: readonly string[], data: DataFolder): CodedError {
  const isShipped = ALL_APPS.some((app) => app.name === name || app.service === name);
  const what = isShipped
    ? `${name} is a part of the sandbox, and no added program.`
    : workspace.serviceNames().includes(name)
      ? `${name} is a service of your own, and no added program. It goes when its folder is deleted.`
      : data.lessonServices().includes(name)
        ? `${name} came with the lesson that is on, and is no added program. It goes when the lesson ends.`
        : `No program called ${JSON.stringify(name)} has been added${COMPOSE_SERVICE ? '' : ` in ${data.path}`}.`;
  const choice = added.length > 0 ? ` Choose from: ${[...new Set(added)].join(', ')}.` : '';
  return new CodedError('UNKNOWN_APP', what + choice);
}
