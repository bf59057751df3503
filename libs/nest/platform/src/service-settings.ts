import { z } from 'zod';
import { defineSettings, duration } from '#libs/config';

/** `/a/b` with no slash at the end, or empty for the root. */
const pathPrefix = z.string().transform((path) => `/${path}/`.replace(/\/+/g, '/').slice(0, -1));

export const serverSettings = defineSettings(
  'server',
  z.object({
    port: z.int().min(0).max(65535).optional().describe('The port to listen on; 0 takes a free one'),
    address: z.string().default('127.0.0.1').describe('The address to listen on; 0.0.0.0 opens the app to the network'),
    contextPath: pathPrefix.default('').describe('A path in front of everything that the app serves'),
    servlet: z.object({ contextPath: pathPrefix.optional().describe('The newer name of `server.context-path`') }),
  }),
);

export const applicationSettings = defineSettings(
  'spring.application',
  z.object({
    name: z.string().min(1).optional().describe('The name under which the app is configured, registered and traced'),
  }),
);

export const lifecycleSettings = defineSettings(
  'spring.lifecycle',
  z.object({
    timeoutPerShutdownPhase: duration().default(5000).describe('How long requests under way may finish at shutdown'),
  }),
);

export const shutdownSettings = defineSettings(
  'tarmac.shutdown',
  z.object({
    linger: duration().default(500).describe('How long an app goes on serving after it has left the registry'),
  }),
);

export const userSettings = defineSettings(
  'spring.security.user',
  z.object({
    name: z.string().default('user').describe('The name that Basic auth asks for'),
    password: z.string().optional().describe('When set, everything but health and info needs Basic auth'),
  }),
);

export const managementSettings = defineSettings(
  'management',
  z.object({
    contextPath: pathPrefix.optional().describe('The older name of `management.endpoints.web.base-path`'),
    endpoints: z.object({
      web: z.object({
        basePath: pathPrefix.optional().describe('Where the actuator lives: `/actuator` unless set'),
        exposure: z.object({
          include: z.array(z.string()).default(['*']).describe('The endpoints served. Health always is'),
          exclude: z.array(z.string()).default([]).describe('The endpoints not served'),
        }),
      }),
    }),
    endpoint: z.object({
      health: z.object({
        showDetails: z
          .string()
          .toLowerCase()
          .pipe(z.enum(['always', 'never', 'when-authorized', 'when_authorized']))
          .default('always')
          .describe('Whether health lists its dependencies'),
      }),
    }),
  }),
);

export const controlSettings = defineSettings(
  'tarmac.control',
  z.object({
    token: z.string().optional().describe('When set, a request that changes the platform must bring this token'),
    trustedNetwork: z
      .boolean()
      .default(false)
      .describe('No token is needed although the app listens beyond loopback, as inside a Compose network'),
    hosts: z.array(z.string()).default([]).describe('Host names, besides localhost, by which the app may be changed'),
  }),
);

export const requestTracingSettings = defineSettings(
  'tarmac.tracing',
  z.object({ requests: z.boolean().default(true).describe('Whether incoming requests get a span') }),
);
