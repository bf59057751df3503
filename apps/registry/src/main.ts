import { type Platform, runService } from '#libs/service';
import { serveEureka } from './api/serve-eureka.js';
import { RegistryModule } from './registry.module.js';
import { RegistryNode } from './registry-node.js';

let node: RegistryNode | undefined;

const nodeOf = (platform: Platform): RegistryNode =>
  (node ??= new RegistryNode(platform.settings, platform.clock, platform.logger('registry')));

await runService({
  name: 'service-discovery',
  port: 8761,
  defaults: {
    'eureka.client.register-with-eureka': false,
    'eureka.client.fetch-registry': false,
    'tarmac.tracing.requests': false,
  },
  intercept: (platform, nest) => serveEureka(nodeOf(platform), platform, nest),
  module: (platform) => RegistryModule.serving(nodeOf(platform)),
});
