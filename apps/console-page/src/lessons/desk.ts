import { signal } from '@preact/signals';
import type { Edit, LessonFile, Output, Verdict } from '#libs/console-api';
import { call } from '../kit/api.js';
import { Resource } from '../kit/resource.js';

/** A text area knows one kind of line end. */
export const withLineFeeds = (text: string): string => text.replaceAll('\r\n', '\n');

/** What the student has done with one lesson on this page. It outlasts a look at the other views. */
export class Desk {
  readonly guess = signal<number>();
  readonly verdict = signal<Verdict>();
  readonly isSolutionOpen = signal(false);
  readonly openSource = signal<number>();
  /** By step. */
  readonly outputs = signal<Readonly<Record<string, Output | undefined>>>({});
  readonly files = new Resource<LessonFile[]>();
  /** Edits that are not saved, by file. */
  readonly drafts = signal<Readonly<Record<string, string | undefined>>>({});
  readonly diagnosis = { where: signal(''), what: signal('') };
  /** How far the lesson's text was scrolled. */
  scrollTop = 0;

  /** `path` is the lesson's address on the server. */
  constructor(readonly path: string) {}

  async runStep(id: string): Promise<void> {
    this.outputs.value = { ...this.outputs.value, [id]: undefined };
    const output = await call<Output>('POST', `${this.path}/steps/${id}`, {});
    this.outputs.value = { ...this.outputs.value, [id]: output };
  }

  draft(name: string, text: string | undefined): void {
    this.drafts.value = { ...this.drafts.value, [name]: text };
  }

  /** The answer has `problems` if the apps refuse the file. */
  async save(name: string, text: string): Promise<unknown> {
    const outcome = await call('PUT', `${this.path}/files`, { name, text });
    this.files.replace((this.files.known.value ?? []).map((file) => (file.name === name ? { name, text } : file)));
    // What was typed in the meantime is still unsaved.
    if (this.drafts.value[name] === text) this.draft(name, undefined);
    return outcome;
  }

  async applyEdit({ file, from, to }: Edit): Promise<unknown> {
    const saved = await call<LessonFile[]>('GET', `${this.path}/files`);
    const text = withLineFeeds(this.drafts.value[file] ?? saved.find(({ name }) => name === file)?.text ?? '');
    if (to !== '' && text.includes(to)) throw new Error(`${file} has that change already.`);
    if (!text.includes(from)) throw new Error(`${file} does not have the text to replace. Make the change by hand.`);
    const changed = text.replace(from, () => to);
    this.draft(file, changed);
    return this.save(file, changed);
  }

  async check(wantsDiagnosis: boolean): Promise<void> {
    this.verdict.value = undefined;
    for (const [name, text] of Object.entries(this.drafts.value)) if (text !== undefined) await this.save(name, text);
    const diagnosis = { where: this.diagnosis.where.value, what: this.diagnosis.what.value };
    this.verdict.value = await call<Verdict>('POST', `${this.path}/check`, wantsDiagnosis ? diagnosis : {});
  }
}
