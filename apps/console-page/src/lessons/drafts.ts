import { signal } from '@preact/signals';
import type { WorkFile } from '#libs/console-api';
import { call, messageOf } from '../kit/api.js';
import { recall, remember } from './tab-memory.js';

const SEND_AFTER_MS = 400;
const RETRY_MS = 3000;

export interface Draft {
  readonly text: string;
  /** The version of the file that the typing began from. */
  readonly base: string;
  /** What the console holds of it, and as which kept version. */
  readonly sent?: { readonly text: string; readonly version: string; readonly number?: number };
}

type ByFile = Readonly<Record<string, Draft>>;

/** The editor knows one kind of line end. */
export const withLineFeeds = (text: string): string => text.replace(/\r\n?/g, '\n');

/** Text that is typed and not saved. The tab holds it across a reload, and the console keeps it beyond the tab. */
export class Drafts {
  readonly byFile = signal<ByFile>({});
  /** Why the console does not have all of it. */
  readonly problem = signal<string>();
  /** Meanwhile a file may already hold this tab's own save, which is no change from elsewhere. */
  readonly isSaving = signal(false);
  private turn: Promise<unknown> = Promise.resolve();
  private timer: number | undefined;

  /** `path` is the lesson's address on the server. */
  constructor(private readonly path: string) {
    this.byFile.value = recall<ByFile>(`${path}/drafts`) ?? {};
    if (this.unsent.length > 0) this.sendAfter(0);
  }

  get unsent(): [string, Draft][] {
    return Object.entries(this.byFile.value).filter(([, { text, sent }]) => text !== sent?.text);
  }

  /** What this tab has for a file, if that differs from what is saved. */
  of(file: WorkFile): Draft | undefined {
    const draft = this.byFile.value[file.name];
    return draft?.text === withLineFeeds(file.text) ? undefined : draft;
  }

  type(file: WorkFile, text: string): void {
    this.set(file.name, { ...this.byFile.value[file.name], text, base: this.of(file)?.base ?? file.version });
    this.sendAfter(SEND_AFTER_MS);
  }

  /** Has `write` save the draft, if there is one. What is typed meanwhile goes on from the saved text. */
  save(name: string, write: (draft: Draft) => Promise<string>): Promise<void> {
    return this.inTurn(async () => {
      const draft = this.byFile.value[name];
      if (!draft) return;
      this.isSaving.value = true;
      const base = await write(draft).finally(() => (this.isSaving.value = false));
      const { text } = this.byFile.value[name] ?? draft;
      this.set(name, text === draft.text ? undefined : { text, base });
    });
  }

  /** Takes drafts out of the editor, once the console has kept them. */
  putAway(names: readonly string[] = Object.keys(this.byFile.value)): Promise<void> {
    return this.inTurn(async () => {
      while (this.unsent.length > 0) await this.send();
      for (const name of names) this.set(name, undefined);
    });
  }

  private async send(): Promise<void> {
    for (const [name, { text, sent }] of this.unsent) {
      const body = { name, text, replaces: sent?.version };
      const kept = await call<{ version: string; number?: number }>('PUT', `${this.path}/draft`, body, false);
      const now = this.byFile.value[name];
      // The console keeps none of a text that is back to what is saved.
      const isSaved = kept.number === undefined && now?.text === text;
      this.set(name, now && !isSaved ? { ...now, sent: { text, ...kept } } : undefined);
    }
  }

  private sendAfter(delayMs: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.inTurn(() => this.send()).catch((error) => {
        this.problem.value = messageOf(error);
        this.sendAfter(RETRY_MS);
      });
    }, delayMs);
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.turn.then(work);
    this.turn = done.catch(() => {});
    return done;
  }

  private set(name: string, draft: Draft | undefined): void {
    const others = Object.entries(this.byFile.value).filter(([other]) => other !== name);
    this.byFile.value = Object.fromEntries(draft ? [...others, [name, draft]] : others);
    remember(`${this.path}/drafts`, this.byFile.value);
    if (this.unsent.length === 0) this.problem.value = undefined;
  }
}
