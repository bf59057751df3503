import { z } from 'zod';
import { defineSettings, duration } from '#libs/config';

const list = z.array(z.string());

export const serverSettings = defineSettings(
  'spring.cloud.config.server',
  z.object({
    prefix: z
      .string()
      .transform((path) =>
        path
          .split('/')
          .filter(Boolean)
          .map((step) => `/${step}`)
          .join(''),
      )
      .default('')
      .describe('A path in front of every config endpoint'),
    acceptEmpty: z.boolean().default(true).describe('Whether an app without any source gets 200, not 404'),
    defaultLabel: z.string().optional().describe('The label of a request that names none, on either backend'),
    overrides: z.record(z.string(), z.string()).describe('Values that outrank every file, for every app'),
    encrypt: z.object({
      enabled: z.boolean().default(true).describe('Whether {cipher} values are decrypted before they are served'),
    }),
    monitor: z.object({
      enabled: z.boolean().default(true).describe('Whether saving a file in a native folder refreshes its apps'),
    }),
    native: z.object({
      searchLocations: list
        .min(1, 'must name a folder')
        .default(['config'])
        .describe('The folders served; a later one wins. They may hold {application}, {profile} and {label}'),
      addLabelLocations: z.boolean().default(true).describe("Whether a subfolder with the label's name is served too"),
      defaultLabel: z.string().optional().describe('The label of a request that names none: master unless set'),
      version: z.string().optional().describe('The version reported to clients'),
    }),
    git: z.object({
      uri: z.string().optional().describe('The repository served. Setting it chooses git, unless profile native is on'),
      username: z.string().optional().describe('For Basic auth at an HTTP repository'),
      password: z.string().optional().describe('For Basic auth at an HTTP repository'),
      basedir: z.string().optional().describe('Where the copy is kept; a temporary folder unless set'),
      searchPaths: list.describe('Subfolders served besides the root. They may hold * and the three placeholders'),
      defaultLabel: z.string().optional().describe('The label of a request that names none: main unless set'),
      tryMasterBranch: z.boolean().default(true).describe('Whether master stands in for a missing main'),
      cloneOnStart: z.boolean().default(false).describe('Whether the server fetches at once, and exits if it cannot'),
      forcePull: z.boolean().default(false).describe('Accepted; the copy has no working tree that could be dirty'),
      timeout: duration('s').default(5000).describe('How long the remote may stay silent during a fetch'),
      refreshRate: duration('s').default(0).describe('The least time between fetches; below zero, only one is made'),
    }),
  }),
);

export type ServerSettings = z.infer<typeof serverSettings.schema>;
