import type { Progress } from '#libs/lessons';
import { call, Resource } from '../kit/api.js';

/** A lesson may be started from a terminal too. */
const RELOAD_MS = 2700;

const latest = new Resource<Progress>();
let known: Progress | undefined;

export const progress = (): Progress | undefined => (known = latest.follow('/api/lessons', RELOAD_MS).value ?? known);

/** Starts or stops a lesson. */
export async function changeProgress(path: string): Promise<void> {
  try {
    latest.replace(await call<Progress>('POST', `/api/lessons/${path}`, {}));
  } finally {
    latest.expire();
  }
}

export const reloadProgress = (): void => latest.expire();
