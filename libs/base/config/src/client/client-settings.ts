import { z } from 'zod';
import { httpUrl } from '../binding/credentials.js';
import { duration } from '../binding/duration.js';
import { defineSettings } from '../binding/section.js';

const list = z.array(z.string());

export const bootSettings = defineSettings(
  'spring',
  z.object({
    application: z.object({
      name: z.string().optional().describe("The app's name, under which it asks for its settings"),
      json: z.string().optional().describe('Settings as one JSON object, ranked just below the command line'),
    }),
    config: z.object({
      location: list.describe('Local files or folders to read; a later one wins'),
      additionalLocation: list.describe('More of them, ranked above those'),
      import: list.describe('configserver:URL, with optional: before it if the app may start without the server'),
      activate: z.object({ onProfile: list.describe('The profiles for which this document applies') }),
    }),
  }),
);

export const clientSettings = defineSettings(
  'spring.cloud.config',
  z.object({
    enabled: z.boolean().default(true).describe('Whether the app asks a config server for its settings'),
    uri: z
      .array(httpUrl)
      .min(1, 'must hold a URL')
      .default(['http://localhost:8888'])
      .describe('Servers, tried in order'),
    name: z.string().optional().describe("The names to ask for, if not the app's own"),
    profile: z.string().optional().describe('The profiles to ask for, if not the active ones'),
    label: list.describe('The branch, tag, commit or subfolder to ask for; several are tried in turn'),
    username: z.string().default('user').describe('For Basic auth'),
    password: z.string().optional().describe('For Basic auth'),
    token: z.string().optional().describe('Sent as X-Config-Token'),
    headers: z.record(z.string(), z.string()).describe('More request headers'),
    requestConnectTimeout: duration().default(10_000).describe('With the read timeout, the time one request may take'),
    requestReadTimeout: duration().default(185_000).describe('With the connect timeout, the time one request may take'),
    multipleUriStrategy: z
      .enum(['always', 'connection-timeout-only'])
      .default('always')
      .describe('Whether the next server is tried after any failure, or only when one does not answer'),
    failFast: z
      .boolean()
      .optional()
      .describe('Without a server: true retries and then exits, false starts anyway, and unset waits for it'),
    startWithoutOptional: z
      .boolean()
      .default(false)
      .describe(
        "Tarmac's own: the app starts without the server's optional folders, and takes them at its first refresh",
      ),
    retry: z.object({
      maxAttempts: z.int().min(1).default(6).describe('Tries in all, under fail-fast'),
      initialInterval: duration().default(1000).describe('The first pause between tries'),
      multiplier: z.number().min(1).default(1.1).describe('How much longer each next pause is'),
      maxInterval: duration().default(2000).describe('The longest pause'),
    }),
    discovery: z.object({
      enabled: z.boolean().default(false).describe('Whether the servers are looked up in the registry'),
      serviceId: list.default(['configserver', 'config-server']).describe('Their name there'),
    }),
    allowOverride: z.boolean().default(true).describe('Read from the server: false puts its values above all others'),
    overrideNone: z.boolean().default(false).describe('Read from the server: true puts its values below local files'),
    overrideSystemProperties: z
      .boolean()
      .default(true)
      .describe('Read from the server: false lets the command line and the environment beat its values'),
  }),
);

export type ClientSettings = z.infer<typeof clientSettings.schema>;
