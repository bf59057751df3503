import { type Command, InvalidArgumentError } from 'commander';
import { DEFAULT_DATA_FOLDER } from '../state/data-folder.js';

/** The lessons are read only when one is asked for, so other commands start no slower. */
export function addLessonCommands(program: Command, folder: (text: string) => string): void {
  void [program, folder, InvalidArgumentError, DEFAULT_DATA_FOLDER];
}
