import type { Command } from 'commander';
import { typed, withTypedCommands, WORDS } from '#libs/console-api';
import { CONSOLE, urlOf } from '#libs/sandbox';
import { folder, httpUrl } from '../arguments.js';
import { COMPOSE_SERVICE, networkUrl, publishedUrl } from '../compose/environment.js';
import { PROGRAM, quoted } from '../invocation.js';
import { ownLessonsFolder } from '../lesson/own-folder.js';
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
  private readonly url: string | undefined;

  constructor({ data, console: url }: PlaceOptions) {
    this.data = new DataFolder(data);
    this.isInside = COMPOSE_SERVICE !== undefined && url === undefined;
    this.api = new ConsoleApi(this.data, this.isInside ? networkUrl(CONSOLE) : url);
    this.isRemote = this.isInside || url !== undefined;
    this.url = url?.replace(/\/+$/, '');
  }

  get offset(): number {
    return this.isRemote ? 0 : (liveClaim(this.data)?.sandbox?.offset ?? 0);
  }

  /** The folder on this machine that has the user's own lessons. */
  get ownLessons(): string {
    return (this.isRemote ? undefined : liveClaim(this.data)?.sandbox?.ownLessons) ?? ownLessonsFolder(this.data);
  }

  /** The arguments that lead another command to this sandbox. */
  get options(): string[] {
    return this.url !== undefined ? ['--console', this.url] : this.isInside ? [] : ['--data', this.data.path];
  }

  /** Where a browser finds the console. */
  get console(): string {
    return this.url ?? (this.isInside ? publishedUrl(CONSOLE) : urlOf(CONSOLE, this.offset));
  }

  /** How a command for this sandbox is typed. */
  get commandLine(): string {
    if (!this.isRemote) return this.data.commandLine;
    return `${PROGRAM} ${WORDS}${this.isInside ? '' : ` --console ${quoted(this.console)}`}`;
  }

  /** The whole line to type for these words. */
  command(words: string): string {
    return typed(this.commandLine, words);
  }

  /** The text, with the commands that it quotes as they are typed here. */
  spell(text: string): string {
    return withTypedCommands(text, this.commandLine);
  }
}
