import type { Excerpt, LessonView, Progress } from '#libs/console-api';
import { call } from '../kit/api.js';
import { Resource } from '../kit/resource.js';
import { Desk } from './desk.js';

/** Which lesson is on, and a desk for each. */
export class Course {
  readonly progress = new Resource<Progress>();
  readonly text = new Resource<LessonView>();
  readonly source = new Resource<Excerpt>();
  private readonly desks = new Map<number, Desk>();

  constructor() {
    addEventListener('beforeunload', (event) => {
      if ([...this.desks.values()].some(({ drafts }) => drafts.unsent.length > 0)) event.preventDefault();
    });
  }

  deskOf(number: number): Desk {
    const desk = this.desks.get(number) ?? new Desk(`/api/lessons/${number}`);
    this.desks.set(number, desk);
    return desk;
  }

  /** The desk is cleared, but for a guess that was made before the first start. */
  async start(number: number): Promise<void> {
    const guess = this.progress.known.value?.current === number ? undefined : this.deskOf(number).guess.value;
    await this.putDraftsAway();
    const { path, drafts } = this.deskOf(number);
    const progress = await call<Progress>('POST', `${path}/start`, {});
    this.desks.set(number, new Desk(path, drafts));
    this.deskOf(number).guess.value = guess;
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
