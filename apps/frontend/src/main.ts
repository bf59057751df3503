import { runService } from '#libs/service';
import { FrontendModule } from './frontend.module.js';
import { DEFAULTS } from './settings.js';

await runService({ name: 'flight-aggregation-frontend', port: 8080, defaults: DEFAULTS, module: () => FrontendModule });
