import { attachStore, describeApi, HalModule, importEndpoint } from '#libs/hal';
import { runService } from '#libs/service';
import { connections } from './connection.js';
import { openStore } from './store/open-store.js';

await runService({
  name: 'direct-flight-connection-service',
  port: 9080,
  openApi: {
    title: 'Direct flight connections',
    description: 'The timetable of the flight showcase, as a HAL collection.',
    extend: (document) => describeApi(connections, document),
  },
  async module(platform) {
    const store = await openStore(platform.settings, { clock: platform.clock, log: platform.logger('store') });
    const repository = attachStore(platform, store, { health: 'mongo', subject: 'connections' });
    platform.addEndpoint(importEndpoint(connections, repository));
    return HalModule.forResource(connections, repository);
  },
});
