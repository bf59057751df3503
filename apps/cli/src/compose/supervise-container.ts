import { Cancellation, CodedError } from '#libs/core';
import { CONSOLE, findAmong, NEST_APPS, type NestApp } from '#libs/sandbox';
import { onInterrupt } from '../interruption.js';
import { TARMAC_ROOT } from '../invocation.js';
import { DataFolder } from '../state/data-folder.js';
import { Announcer } from './announcer.js';
import { ContainerLauncher } from './container-launcher.js';
import { COMPOSE_SERVICE, VOLUME } from './environment.js';
import { ownName } from './network.js';
import { becomeAppUser } from './user.js';

/** A container has one instance of its app to begin with, on the port that the Compose file gives it. */
function appCalled(name: string): NestApp {
  const app = findAmong(NEST_APPS, name);
  return { ...app, ports: [Number(process.env['SERVER_PORT']) || app.ports[0]] };
}

/** `tarmac supervise`: the command of every container that docker-compose.yml makes from Tarmac's image. */
export async function superviseContainer(appName: string | undefined): Promise<void> {
  if (COMPOSE_SERVICE === undefined) {
    throw new CodedError('NO_CONTAINER', 'This command is for the containers of Compose. Here, use `npm start`.');
  }
  const app = appName === undefined ? undefined : appCalled(appName);
  process.chdir(TARMAC_ROOT);
  becomeAppUser();
  const data = new DataFolder(VOLUME);
  const name = await ownName(COMPOSE_SERVICE);
  const announces = name === CONSOLE.name;
  const print = announces ? (): void => {} : (line: string): void => console.log(line);
  const launcher = new ContainerLauncher(data, { name, isReplica: name !== COMPOSE_SERVICE, app, print });

  const closing = new Cancellation();
  onInterrupt(['SIGINT', 'SIGTERM', 'SIGHUP'], () => launcher.askToStop());
  try {
    data.adopt();
    const running = Promise.all([announces && new Announcer(data, closing).run(), launcher.start()]);
    await Promise.race([launcher.askedToStop, running.then(() => launcher.askedToStop)]);
  } finally {
    closing.cancel(new CodedError('SHUTTING_DOWN', 'The container is stopping.'));
    await launcher.close();
  }
  process.exit(0);
}
