import { bootstrap } from '#libs/nest';
import { tuneV8ForProxying } from '#libs/proxy';
import { AppModule } from './app.module.js';
import { releaseMemoryWhenIdle } from './idle-memory.js';
import { Ingress } from './ingress/ingress.js';

await bootstrap(AppModule, { intercept: (app) => app.get(Ingress).handle });
tuneV8ForProxying();
releaseMemoryWhenIdle();
