import { describeApi } from '#libs/hal';
import { bootstrap } from '#libs/nest';
import { AppModule } from './app.module.js';
import { CONNECTIONS } from './connections/connection.js';

await bootstrap(AppModule, {
  openApi: {
    title: 'Direct flight connections',
    description: 'The timetable of the flight showcase, as a HAL collection.',
    extend: (document) => describeApi(CONNECTIONS, document),
  },
});
