import { bootstrap } from '#libs/nest';
import { AppModule } from './app.module.js';
import { Gateway } from './gateway.js';
import { tuneV8ForProxying } from './proxy/v8-tuning.js';

await bootstrap(AppModule, { intercept: (app, next) => app.get(Gateway).intercept(next) });
tuneV8ForProxying();
