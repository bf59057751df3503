import { attachStore, describeApi, HalModule, importEndpoint } from '#libs/hal';
import { runService } from '#libs/service';
import { fares } from './fare.js';
import { openStore } from './store/open-store.js';

await runService({
  name: 'direct-flight-cost-service',
  port: 8085,
  openApi: {
    title: 'Direct flight costs',
    description: 'The fares of the flight showcase, as a HAL collection.',
    extend: (document) => describeApi(fares, document),
  },
  async module(platform) {
    const store = await openStore(platform.settings, { clock: platform.clock, log: platform.logger('store') });
    const repository = attachStore(platform, store, { health: 'db', subject: 'fares' });
    platform.addEndpoint(importEndpoint(fares, repository));
    return HalModule.forResource(fares, repository);
  },
});
