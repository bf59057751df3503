import { maxHeaderSize } from 'node:http';
import { bootstrap } from '#libs/nest';
import { interceptEureka } from './api/intercept.js';
import { leaveBodiesUnread } from './api/read-body.js';
import { AppModule } from './app.module.js';

await bootstrap(AppModule, {
  // An instance chooses its own id, which may be as long as a request can carry.
  maxParamLength: maxHeaderSize,
  configure: leaveBodiesUnread,
  intercept: interceptEureka,
});
