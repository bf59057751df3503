import { z } from 'zod';
import { addressOf, httpRequest, maskUrl, messageOf, tryParseJson } from '#libs/core';
import { splitList } from '../binding/coerce.js';
import type { SettingsView } from '../snapshot.js';
import { ServerFailure } from './server-request.js';

const TIMEOUT_MS = 5000;

const port = z.object({ $: z.coerce.number(), '@enabled': z.coerce.string() });
const instance = z.object({
  hostName: z.string(),
  status: z.string(),
  port,
  securePort: port.optional(),
  metadata: z.record(z.string(), z.string()).default({}),
});
const application = z.object({ application: z.object({ instance: z.array(instance) }) });

function uriOf({ hostName, port, securePort, metadata }: z.infer<typeof instance>): string {
  const { configPath = '', user = 'user', password } = metadata;
  const login = password ? `${encodeURIComponent(user)}:${encodeURIComponent(password)}@` : '';
  const [scheme, { $: number }] = securePort?.['@enabled'] === 'true' ? ['https', securePort] : ['http', port];
  return `${scheme}://${login}${addressOf({ host: hostName, port: number })}/${configPath.replace(/^\//, '')}`;
}

/**
 * Asks the registry where the config servers are. This is one plain request, not the discovery client, because that
 * client needs the very settings that are being looked for.
 */
export async function discoverServers(view: SettingsView, serviceIds: readonly string[]): Promise<string[]> {
  const registries = splitList(view.get('eureka.client.service-url.defaultZone') ?? 'http://localhost:8761/eureka/');
  let problem = 'eureka.client.service-url.defaultZone names no registry';
  for (const registry of registries) {
    try {
      for (const serviceId of serviceIds) {
        const url = `${registry.replace(/\/$/, '')}/apps/${encodeURIComponent(serviceId.toUpperCase())}`;
        const reply = await httpRequest(url, { headers: { accept: 'application/json' }, timeoutMs: TIMEOUT_MS });
        if (reply.status !== 200 && reply.status !== 404) throw new Error(`status ${reply.status}`);
        const instances = application.safeParse(tryParseJson(reply.body.toString())).data?.application.instance ?? [];
        const uris = instances.filter(({ status }) => status === 'UP').map(uriOf);
        if (uris.some((uri) => URL.canParse(uri))) return uris.filter((uri) => URL.canParse(uri));
      }
      problem = `The registry at ${maskUrl(registry)} lists no running ${serviceIds.join(' or ')}`;
    } catch (error) {
      problem = `The registry at ${maskUrl(registry)} does not answer (${messageOf(error)})`;
    }
  }
  throw new ServerFailure('absent', problem);
}
