import { checkAppName } from '../workspace/app-name.js';
import { workspace } from '../workspace/workspace.js';

/** A fault or a command that names one of these means the sandbox's own. */
const SERVER_NAMES = /^(mongo|mongodb|postgresql|redis|rabbitmq|zipkin|sidecar|own-services)$/;

/** Throws unless a program can have this name. */
export function checkProgramName(name: string): void {
  checkAppName(name, () => {
    if (SERVER_NAMES.test(name)) return 'it is a part of the sandbox';
    return workspace.serviceNames().includes(name) ? 'a service of your own has that name' : undefined;
  });
}
