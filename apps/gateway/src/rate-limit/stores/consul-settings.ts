import { isIPv6 } from 'node:net';
import { z } from 'zod';
import { defineSettings, SettingsError, type SettingsView } from '#libs/config';

const token = z
  .string()
  .regex(/^[!-~]*$/, 'must be printable ASCII, without spaces')
  .optional();

export const consulSettings = defineSettings(
  'spring.cloud.consul',
  z.object({
    enabled: z.boolean().default(true).describe('Must not be false when rate limits are kept in Consul'),
    host: z
      .string()
      .refine(
        (text) => isIPv6(text) || /^(?:https?:\/\/)?[\w.-]+$/.test(text),
        'must be a host, without a port or path',
      )
      .default('localhost')
      .describe('The Consul agent. Only rate limits use it'),
    port: z.int().min(1).max(65_535).default(8500).describe('The port of its HTTP API'),
    scheme: z.enum(['http', 'https']).optional().describe('http unless set'),
    path: z
      .string()
      .regex(/^[\w./~-]*$/, 'must be a plain path, such as /consul')
      .optional()
      .describe('What a proxy puts in front of `/v1`'),
    token: token.describe('An ACL token that may write the keys below `tarmac/rate-limits/`'),
    config: z.object({ aclToken: token.describe('The token, if `token` is not set') }),
    discovery: z.object({ aclToken: token.describe('The token, if neither of those is set') }),
  }),
);

export interface ConsulAgent {
  /** What comes before `/v1`. */
  readonly url: string;
  readonly token: string | undefined;
}

export function consulAgent(view: SettingsView): ConsulAgent {
  const { enabled, host, port, scheme, path = '', token, config, discovery } = view.bind(consulSettings);
  const refuse = (problem: string): never => {
    throw new SettingsError('INVALID_SETTING', `Rate limits are kept in Consul, but spring.cloud.consul.${problem}`);
  };
  if (!enabled) refuse('enabled is false');
  const [keyStore] = view.entries('spring.cloud.consul.tls').find(([, value]) => value !== '') ?? [];
  if (keyStore) {
    const instead = 'Set spring.cloud.consul.scheme to https, and name the authority in NODE_EXTRA_CA_CERTS';
    refuse(`tls.${keyStore} cannot be honoured: there are no key stores. ${instead}`);
  }
  const [, ownScheme = 'http', name = ''] = /^(?:(https?):\/\/)?(.*)/.exec(host) ?? [];
  const origin = `${scheme ?? ownScheme}://${isIPv6(name) ? `[${name}]` : name}:${port}`;
  const url = [origin, ...path.split('/').filter(Boolean)].join('/');
  return { url, token: token || config.aclToken || discovery.aclToken || undefined };
}
