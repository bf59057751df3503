import { setFlagsFromString } from 'node:v8';

/**
 * When load arrives, V8 sees that the objects of the waiting requests outlive a collection, and from then on makes such
 * objects in its old generation. Each then keeps a whole finished request alive, and collecting becomes the gateway's
 * largest cost. Call this once the app is up: after a change of flags, Node loads its own modules more slowly.
 */
export function expectShortLivedObjects(): void {
  setFlagsFromString('--no-allocation-site-pretenuring');
}
