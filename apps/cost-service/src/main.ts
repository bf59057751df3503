import { describeApi } from '#libs/hal';
import { bootstrap } from '#libs/nest';
import { AppModule } from './app.module.js';
import { FARES } from './fares/fare.js';

await bootstrap(AppModule, {
  openApi: {
    title: 'Direct flight costs',
    description: 'The fares of the flight showcase, as a HAL collection.',
    extend: (document) => describeApi(FARES, document),
  },
});
