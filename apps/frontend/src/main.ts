import { bootstrap } from '#libs/nest';
import { AppModule } from './app.module.js';

await bootstrap(AppModule);
