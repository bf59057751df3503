import type { Command } from 'commander';
import { CONSOLE, urlOf } from '#libs/sandbox';
import { folder, httpUrl } from '../arguments.js';
import { COMPOSE_SERVICE, EXEC_TARMAC, networkUrl, publishedUrl } from '../compose/environment.js';
import { liveClaim } from '../state/claim.js';
import { DataFolder, DEFAULT_DATA_FOLDER } from '../state/data-folder.js';
import { ConsoleApi } from './console-api.js';

export interface PlaceOptions {
  readonly data?: string;
  readonly console?: string;
}

/** The two ways in which a command that goes through the console finds it. */
export const withPlace = (command: Command, url: (text: string) => string = httpUrl): Command =>
  command
    .option('--data <dir>', `the folder of the sandbox's state (default: "${DEFAULT_DATA_FOLDER}")`, folder)
    .option('--console <url>', "the sandbox's console, when Compose runs it", url);

export const placeOf = (command: Command): Place => new Place(command.optsWithGlobals<PlaceOptions>());

/** The sandbox that such a command is about. */
export class Place {
  readonly data: DataFolder;
  readonly api: ConsoleApi;
  /** Whether it was named by its console, and so has no data folder here. */
  readonly isRemote: boolean;
  /** Whether this command runs in a container of that very sandbox. */
  readonly isInside: boolean;
  readonly offset: number;
  /** Where a browser finds the console. */
  readonly console: string;

  constructor({ data, console: url }: PlaceOptions) {
    this.data = new DataFolder(data);
    this.isInside = COMPOSE_SERVICE !== undefined && url === undefined;
    this.api = new ConsoleApi(this.data, this.isInside ? networkUrl(CONSOLE) : url);
    this.isRemote = this.isInside || url !== undefined;
    this.offset = this.isRemote ? 0 : (liveClaim(this.data)?.sandbox?.offset ?? 0);
    this.console = url?.replace(/\/+$/, '') ?? (this.isInside ? publishedUrl(CONSOLE) : urlOf(CONSOLE, this.offset));
  }

  /** The whole line to type for these words. */
  command(words: string): string {
    if (this.isInside) return `${EXEC_TARMAC} ${words}`;
    return this.isRemote ? `tarmac ${words} --console ${this.console}` : this.data.command(words).slice(1, -1);
  }
}
