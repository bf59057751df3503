import { signal } from '@preact/signals';
import type { Output, Stamp, Verdict, Work, WorkFile } from '#libs/console-api';
import { call } from '../kit/api.js';
import { Resource } from '../kit/resource.js';
import { Drafts } from './drafts.js';
import { recall, remember } from './tab-memory.js';

/** What the student has done with one lesson on this page. It outlasts a look at the other views. */
export class Desk {
  readonly guess = signal<number>();
  readonly verdict = signal<Verdict>();
  readonly isSolutionOpen = signal(false);
  readonly openSource = signal<number | undefined>(0);
  /** By step. */
  readonly outputs = signal<Readonly<Record<string, Output | undefined>>>({});
  readonly work = new Resource<Work>();
  readonly diagnosis = { where: signal(''), what: signal('') };
  /** How far the lesson's text was scrolled. */
  scrollTop = 0;

  /** `path` is the lesson's address on the server. */
  constructor(
    readonly path: string,
    readonly drafts: Drafts = new Drafts(path),
  ) {
    this.guess.value = recall<number>(`${path}/guess`);
    this.guess.subscribe((guess) => remember(`${path}/guess`, guess));
  }

  get files(): readonly WorkFile[] {
    return this.work.known.value?.files ?? [];
  }

  /** Why something that was found with this stamp may no longer hold. */
  whatChangedSince(stamp: Stamp | undefined): string | undefined {
    const now = this.work.known.value?.stamp;
    if (!stamp || !now) return undefined;
    if (stamp.sandbox !== now.sandbox) return 'The sandbox has been healed or restarted since.';
    return stamp.files === now.files ? undefined : 'Your files have changed since.';
  }

  async runStep(id: string): Promise<void> {
    this.outputs.value = { ...this.outputs.value, [id]: undefined };
    const output = await this.experiment<Output>(`steps/${id}`, {});
    this.outputs.value = { ...this.outputs.value, [id]: output };
  }

  /** The console refuses to save over what was changed elsewhere, unless told to. It then keeps that. */
  async save(name: string, overOthers: boolean = false): Promise<void> {
    const saving = this.drafts.save(name, async ({ text, base, sent }) => {
      const body = { name, text, base: overOthers ? undefined : base, replaces: sent?.version };
      const work = await call<Work>('PUT', `${this.path}/files`, body);
      this.work.replace(work);
      return work.files.find((file) => file.name === name)?.version ?? base;
    });
    await saving.catch((error: unknown) => {
      this.work.reload();
      throw error;
    });
  }

  /** A step of the solution sets all files, and any other step its own. */
  async applyEdit(id: string, file: string): Promise<void> {
    await this.drafts.putAway(id.startsWith('solution') ? undefined : [file]);
    this.work.replace(await call<Work>('POST', `${this.path}/apply/${id}`, {}));
  }

  async restore(version: number): Promise<void> {
    await this.drafts.putAway();
    this.work.replace(await call<Work>('POST', `${this.path}/restore`, { version }));
  }

  async check(wantsDiagnosis: boolean): Promise<void> {
    this.verdict.value = undefined;
    for (const file of this.files) if (this.drafts.of(file)) await this.save(file.name);
    const diagnosis = { where: this.diagnosis.where.value, what: this.diagnosis.what.value };
    this.verdict.value = await this.experiment<Verdict>('check', wantsDiagnosis ? diagnosis : {});
  }

  /** The work is read again before the result shows, which an older stamp would call out of date. */
  private async experiment<T>(route: string, body: object): Promise<T> {
    const result = await call<T>('POST', `${this.path}/${route}`, body);
    this.work.replace(await call<Work>('GET', `${this.path}/work`));
    return result;
  }
}
