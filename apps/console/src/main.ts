import { runService } from '#libs/service';
import { ConsoleModule } from './console.module.js';

await runService({
  name: 'console',
  port: 7979,
  defaults: { 'tarmac.tracing.requests': false },
  module: (platform) => ConsoleModule.forPlatform(platform),
});
