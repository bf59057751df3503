export * from './apps.js';
export * from './commands.js';
export { ContainerRecords, RECORD_EVERY_MS } from './compose/container-records.js';
export { Containers, OWN_SERVICES } from './compose/containers.js';
export * from './import-items.js';
export { LogFile } from './logs/log-file.js';
export * from './logs/log-folder.js';
export { sendCommand } from './send-command.js';
export { fareNumber, flightNumber, MOST_FLIGHTS } from './timetable.js';
