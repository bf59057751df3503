import { bootstrap } from '#libs/nest';
import { leaveCommandBodiesUnread } from './api/command-input.js';
import { AppModule } from './app.module.js';

await bootstrap(AppModule, { configure: leaveCommandBodiesUnread });
