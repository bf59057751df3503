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

/** Users' override files hold this, so it must go on working. The program's name and its command follow it. */
export const ENTRYPOINT = [...withOwnLibraries('sh'), START_SCRIPT];
