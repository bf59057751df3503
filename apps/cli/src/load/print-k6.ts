import { CodedError } from '#libs/core';
import { k6Script, type Scenario, variantsOf } from '#libs/load';
import { GATEWAY, urlOf } from '#libs/sandbox';
import { publishedUrl } from '../compose/environment.js';
import type { Place } from '../control/place.js';

interface K6Options {
  readonly unprotected?: boolean;
  readonly variant?: string;
  readonly gateway?: string;
}

/** Asks nothing of the sandbox, which need not run. If it does, the script gets its ports. Returns the exit code. */
export function printK6(place: Place, scenario: Scenario, { unprotected, variant, gateway }: K6Options): number {
  // Another sandbox's console with the default gateway would break one sandbox and load another.
  if (place.isRemote && !place.isInside && gateway === undefined) {
    throw new CodedError('BAD_OPTIONS', '--k6 asks the console nothing, so --console needs --gateway beside it.');
  }
  const addresses = {
    gatewayUrl: gateway ?? (place.isInside ? publishedUrl(GATEWAY) : urlOf(GATEWAY, place.offset)),
    consoleUrl: place.console,
  };
  // A script is one run. Of several variants it is the first, and says so.
  for (const run of variantsOf(scenario, { unprotected, variant }).slice(0, 1))
    process.stdout.write(k6Script(scenario, run, addresses));
  return 0;
}
