import { Settings } from '#libs/config';

const STANDALONE = {
  'spring.cloud.config.enabled': false,
  'spring.cloud.bus.enabled': false,
  'spring.zipkin.enabled': false,
  'eureka.client.enabled': false,
};

/** For `overrideProvider(Settings)`: these values alone, with no config server, bus, Zipkin or registry. */
export function testSettings(values: Readonly<Record<string, unknown>> = {}): Settings {
  return Settings.of({ ...STANDALONE, ...values });
}
