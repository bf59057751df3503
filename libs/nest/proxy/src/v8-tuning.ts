import { setFlagsFromString } from 'node:v8';

/**
 * Tells V8 that what passes through a proxy is garbage at once. Call it when the app listens and not sooner: after a
 * change of flags, Node loads its own modules more slowly.
 */
export function tuneV8ForProxying(): void {
  // V8 would see that the objects of waiting requests outlive a collection, and make such objects in its old
  // generation. Each would keep a whole finished request alive, and collecting would become the largest cost.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // A background thread that frees the chunks of an upload falls a collection behind, which doubles their memory.
  setFlagsFromString('--no-concurrent-array-buffer-sweeping');
}
