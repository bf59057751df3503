import type { LessonView, Progress } from '#libs/console-api';
import { call } from '../kit/api.js';
import { Resource } from '../kit/resource.js';
import { Desk } from './desk.js';

/** Which lesson is on, and a desk for each. */
export class Course {
  readonly progress = new Resource<Progress>();
  readonly text = new Resource<LessonView>();
  readonly source = new Resource<{ text: string }>();
  private readonly desks = new Map<number, Desk>();

  deskOf(number: number): Desk {
    const desk = this.desks.get(number) ?? new Desk(`/api/lessons/${number}`);
    this.desks.set(number, desk);
    return desk;
  }

  /** The desk is cleared, but for a guess that was made before the first start. */
  async start(number: number): Promise<void> {
    const guess = this.progress.known.value?.current === number ? undefined : this.deskOf(number).guess.value;
    const progress = await call<Progress>('POST', `/api/lessons/${number}/start`, {});
    this.desks.delete(number);
    this.deskOf(number).guess.value = guess;
    this.progress.replace(progress);
  }

  async stop(): Promise<void> {
    this.progress.replace(await call<Progress>('POST', '/api/lessons/stop', {}));
  }
}
