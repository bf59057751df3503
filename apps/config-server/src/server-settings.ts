import { z } from 'zod';
import { defineSettings, duration } from '#libs/config';

const list = z.array(z.string());

const native = z.object({
  searchLocations: list
    .min(1, 'must name a folder')
    .default(['config'])
    .describe('The folders served; a later one wins. They may hold {application}, {profile} and {label}'),
  addLabelLocations: z.boolean().default(true).describe("Whether a subfolder with the label's name is served too"),
  defaultLabel: z.string().optional().describe('The label of a request that names none: master unless set'),
  version: z.string().optional().describe('The version reported to clients'),
});

const repository = z.object({
  uri: z
    .string()
    .optional()
    .describe(
      'The repository served, which chooses git unless profile native is on. It may hold {application} and {profile}',
    ),
  username: z.string().optional().describe('For Basic auth at an HTTP repository'),
  password: z.string().optional().describe('For Basic auth at an HTTP repository'),
  basedir: z.string().optional().describe('Where the copy is kept; a temporary folder unless set'),
  searchPaths: list.describe('Subfolders served besides the root. They may hold * and the three placeholders'),
  defaultLabel: z.string().optional().describe('The label of a request that names none: main unless set'),
  tryMasterBranch: z.boolean().default(true).describe('Whether master stands in for a missing main'),
  cloneOnStart: z.boolean().default(false).describe('Whether the server fetches at once, and exits if it cannot'),
  forcePull: z.boolean().default(false).describe('Has no effect: the copy has no working tree that could be dirty'),
  timeout: duration('s').optional().describe('How long the remote may stay silent during a fetch: 5s unless set'),
  refreshRate: duration('s')
    .optional()
    .describe('The least time between fetches, if any; below zero, only one is made'),
});

const otherRepository = repository.extend({
  pattern: list.describe('The `application` or `application/profile` that it serves, with `*`. Its name, unless set'),
});

const git = repository.extend({
  repos: z
    .record(z.string(), z.union([z.string(), otherRepository]))
    .describe('Repositories for some apps, each a URI or a group; the first that matches is served'),
});

const member = z.object({ ...git.shape, ...native.shape, type: z.string().describe('`git` or `native`') });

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
      plainTextEncrypt: z
        .boolean()
        .default(false)
        .describe('Whether they are in YAML, JSON and properties files served whole too'),
    }),
    monitor: z.object({
      enabled: z.boolean().default(true).describe('Whether saving a file in a native folder refreshes its apps'),
    }),
    native,
    git,
    composite: z
      .array(member)
      .describe('Backends that are all served, under the profile composite; an earlier one wins'),
  }),
);

export type NativeSettings = z.infer<typeof native>;
export type GitSettings = z.infer<typeof git>;
export type RepositorySettings = z.infer<typeof repository>;
