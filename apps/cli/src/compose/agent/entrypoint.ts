import { AGENT_MOUNT } from '../environment.js';

export const inVolume = (...names: string[]): string => [AGENT_MOUNT, ...names].join('/');

/** The image's own loader and libraries may be of another kind, or not there. */
export const withOwnLibraries = (program: string): string[] => [
  inVolume('lib', 'ld.so'),
  '--library-path',
  inVolume('lib'),
  inVolume('bin', program),
];

export const START_SCRIPT = inVolume('start');
export const HEALTH_SCRIPT = inVolume('health');

/** The launcher keeps a file in this folder for each program that has an instance running. */
export const RUNNING_FOLDER = inVolume('run', 'running');

/** Users' override files hold these two, each followed by the program's name, so they must go on working. */
export const ENTRYPOINT = [...withOwnLibraries('sh'), START_SCRIPT];
export const HEALTH_CHECK = [...withOwnLibraries('sh'), HEALTH_SCRIPT];
