import { bootstrap } from '#libs/nest';
import { tuneV8ForProxying } from '#libs/proxy';
import { AppModule } from './app.module.js';
import { Gateway } from './gateway.js';

await bootstrap(AppModule, { intercept: (app, next) => app.get(Gateway).intercept(next) });
tuneV8ForProxying();
