import { CONSOLE, urlOf } from '#libs/sandbox';
import { ConsoleApi } from '../control/console-api.js';
import { liveClaim } from '../state/claim.js';
import { DataFolder } from '../state/data-folder.js';

export interface PlaceOptions {
  readonly data?: string;
  readonly console?: string;
}

/** The sandbox that a lesson command is about. */
export class Place {
  readonly data: DataFolder;
  readonly api: ConsoleApi;
  /** Whether it was named by its console, and so has no data folder here. */
  readonly isRemote: boolean;
  readonly offset: number;
  readonly console: string;

  constructor({ data, console: url }: PlaceOptions) {
    this.data = new DataFolder(data);
    this.api = new ConsoleApi(this.data, url);
    this.isRemote = url !== undefined;
    this.offset = this.isRemote ? 0 : (liveClaim(this.data)?.sandbox?.offset ?? 0);
    this.console = url?.replace(/\/+$/, '') ?? urlOf(CONSOLE, this.offset);
  }

  /** The whole line to type for these words. */
  command(words: string): string {
    return this.isRemote ? `tarmac ${words} --console ${this.console}` : this.data.command(words).slice(1, -1);
  }
}
