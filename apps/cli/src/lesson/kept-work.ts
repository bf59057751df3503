import { join } from 'node:path';
import { KEPT_WHY, type KeptVersion, problemText, type Work } from '#libs/console-api';
import { Catalogue, LessonFolder } from '#libs/lessons';
import type { Place } from '../control/place.js';

const timeOf = (epochMs: number): string => new Date(epochMs).toLocaleString('sv-SE').slice(0, 16);

/** `tarmac lesson kept` and `restore`. */
export class KeptWork {
  constructor(
    private readonly place: Place,
    private readonly lesson: string,
  ) {}

  async list(): Promise<void> {
    const { place, lesson } = this;
    const { kept, path } = await this.read();
    if (kept.length === 0) return console.log(`No earlier work on lesson ${lesson} is kept.`);
    const width = Math.max(...kept.map(({ why }) => KEPT_WHY[why].length));
    for (const { number, epochMs, why, files } of kept) {
      console.log(
        `${String(number).padStart(3)}  ${timeOf(epochMs)}  ${KEPT_WHY[why].padEnd(width)}  ${files.join(', ')}`,
      );
    }
    if (path) console.log(`\nThe files are in ${path}`);
    console.log(`\nWith the lesson on, to bring one back: ${place.command(`lesson restore ${lesson} <version>`)}`);
  }

  async restore(version: number | undefined): Promise<void> {
    const { place, lesson } = this;
    const { files, problems } = await place.api.call<Work>('POST', `${this.route}/restore`, { version });
    const paths = files.map(({ name }) => `  ${place.isRemote ? name : join(place.data.lesson, name)}`);
    console.log(['Your work is back:', ...paths, ...problems.map(problemText)].join('\n'));
    console.log(`Any work that it replaced is kept too: ${place.command(`lesson kept ${lesson}`)}`);
  }

  /** For a student who returns to the lesson. */
  async offer(): Promise<void> {
    const { place, lesson } = this;
    const [newest, ...older] = (await this.read()).kept;
    if (!newest) return;
    console.log(`\nYour earlier work on this lesson is kept, from ${timeOf(newest.epochMs)}.`);
    console.log(`To bring it back: ${place.command(`lesson restore ${lesson}`)}`);
    if (older.length > 0) console.log(`For older versions: ${place.command(`lesson kept ${lesson}`)}`);
  }

  private get route(): string {
    return `lessons/${encodeURIComponent(this.lesson)}`;
  }

  /** Needs no running sandbox where the data folder is at hand. */
  private async read(): Promise<{ kept: readonly KeptVersion[]; path?: string }> {
    if (this.place.isRemote) return this.place.api.call<Work>('GET', `${this.route}/work`);
    const shelf = new LessonFolder(this.place.data.lesson).shelfOf(
      new Catalogue(this.place.ownLessons).find(this.lesson).id,
    );
    return { kept: shelf.list(), path: shelf.path };
  }
}
