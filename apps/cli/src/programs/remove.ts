import { sendCommand } from '#libs/sandbox';
import { COMPOSE_SERVICE } from '../compose/environment.js';
import { liveClaim } from '../state/claim.js';
import { DataFolder } from '../state/data-folder.js';
import { notAdded } from './not-added.js';
import { ProgramRecords } from './records.js';

async function removeFromSandbox(name: string, data: DataFolder, records: ProgramRecords): Promise<void> {
  const control = liveClaim(data)?.sandbox?.control;
  const isAdopted = records.apps().some((app) => app.name === name && app.program.url !== undefined);
  const rows = control ? await sendCommand(control, { action: 'status' }) : [];
  // If the record clashes with a service, the name in the list is the service's.
  if (control && rows.some(({ app, program }) => app === name && program)) {
    await sendCommand(control, { action: 'dismiss', app: name });
  }
  records.delete(name);
  const left = isAdopted ? 'The program itself was not touched' : 'Its own files were not touched';
  console.log(`Removed ${name}. ${left}.`);
}

export async function removeProgram(name: string, dataFolder: string): Promise<void> {
  const data = new DataFolder(dataFolder);
  const [local, ofCompose] = [ProgramRecords.in(data), ProgramRecords.ofCompose()];
  const isComposes = ofCompose.names().includes(name);
  if (!COMPOSE_SERVICE && local.names().includes(name)) {
    await removeFromSandbox(name, data, local);
    if (isComposes) console.log('Compose has a program of that name too. The same command again removes that one.');
    return;
  }
  if (!isComposes) throw notAdded(name, [...(COMPOSE_SERVICE ? [] : local.names()), ...ofCompose.names()], data);
  const lines = (await import('../compose/programs/override.js')).removeFromCompose(name);
  ofCompose.delete(name);
  console.log([`Removed ${name}.`, ...lines].join('\n'));
}
