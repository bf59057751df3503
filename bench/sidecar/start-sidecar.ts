import { bundleOf, STANDALONE } from '#libs/testing';
import { PROXY_CORE, type Server, startOn } from '../gateway/contenders.js';
import { asArguments } from '../measure/java.js';

export interface Sidecar extends Server {
  readonly servicesUrl: string;
}

/** Set up as `startGateway` sets up the gateway. The origin is its program, and the service `fares` too. */
export async function startSidecar(origin: string, sampled: boolean): Promise<Sidecar> {
  const { host, port: originPort } = new URL(origin);
  const sidecar = await startOn(PROXY_CORE, (port) => {
    const settings = {
      ...STANDALONE,
      'server.port': port,
      'sidecar.port': originPort,
      'fares.ribbon.listOfServers': host,
      'ribbon.MaxConnectionsPerHost': 128,
      'spring.zipkin.enabled': true,
      'spring.zipkin.base-url': origin,
      'spring.sleuth.sampler.probability': sampled ? 1 : 0,
    };
    return [process.execPath, bundleOf('sidecar'), ...asArguments(settings)];
  });
  return { ...sidecar, servicesUrl: /can call services at (http:\S+\d)/.exec(sidecar.output())?.[1] ?? '' };
}
