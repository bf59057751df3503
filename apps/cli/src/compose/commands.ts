import type { Command } from 'commander';
import { CodedError } from '#libs/core';
import { COMPOSE_SERVICE } from './environment.js';
import { becomeOwner } from './user.js';

/** The commands that are about the machine itself, and what does their work under Compose. */
const ON_THE_HOST = new Map([
  ['up', '`docker compose up` starts the sandbox'],
  ['down', '`docker compose down` stops the sandbox'],
  ['reset', '`docker compose down --volumes` stops the sandbox and deletes its data, with your work on lessons'],
  ['doctor', '`docker compose ps --all` shows what runs'],
]);

export function addComposeCommands(program: Command): void {
  program
    .command('supervise [app]', { hidden: true })
    .description('run an app, or else your own services, in a container of Compose')
    .action(async (app: string | undefined) => (await import('./supervise-container.js')).superviseContainer(app));
  program
    .command('install-agent', { hidden: true })
    .description("copy the agent for added programs' containers into its volume")
    .action(async () => (await import('./agent/install.js')).installAgent());

  if (COMPOSE_SERVICE === undefined) return;
  program.hook('preSubcommand', (_program, command) => {
    const instead = ON_THE_HOST.get(command.name());
    if (instead) throw new CodedError('IN_CONTAINER', `That cannot be done from inside a container. ${instead}.`);
    if (command.name() !== 'supervise') becomeOwner();
  });
}
