import type { Excerpt, LessonName, LessonView, Progress } from '#libs/console-api';
import { call } from '../kit/api.js';
import { Resource } from '../kit/resource.js';
import { Desk } from './desk.js';

/** Which lesson is on, and a desk for each. */
export class Course {
  readonly progress = new Resource<Progress>();
  readonly text = new Resource<LessonView>();
  readonly source = new Resource<Excerpt>();
  private readonly desks = new Map<LessonName, Desk>();

  constructor() {
    addEventListener('beforeunload', (event) => {
      if ([...this.desks.values()].some(({ drafts }) => drafts.unsent.length > 0)) event.preventDefault();
    });
  }

  deskOf(name: LessonName): Desk {
    const desk = this.desks.get(name) ?? new Desk(`/api/lessons/${name}`);
    this.desks.set(name, desk);
    return desk;
  }

  /** The desk is cleared, but for a guess that was made before the first start. */
  async start(name: LessonName): Promise<void> {
    const guess = this.progress.known.value?.current === name ? undefined : this.deskOf(name).guess.value;
    await this.putDraftsAway();
    const { path, drafts } = this.deskOf(name);
    const progress = await call<Progress>('POST', `${path}/start`, {});
    this.desks.set(name, new Desk(path, drafts));
    this.deskOf(name).guess.value = guess;
    this.progress.replace(progress);
  }

  async stop(): Promise<void> {
    await this.putDraftsAway();
    this.progress.replace(await call<Progress>('POST', '/api/lessons/stop', {}));
  }

  private async putDraftsAway(): Promise<void> {
    for (const { drafts } of this.desks.values()) await drafts.putAway();
  }
}
