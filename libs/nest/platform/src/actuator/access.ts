import { z } from 'zod';
import { defineSettings, relaxed, type SettingsView } from '#libs/config';
import { managementSettings } from '../service-settings.js';

const LEVELS = ['none', 'read-only', 'unrestricted'] as const;
const level = z.enum(LEVELS);

export type Access = z.infer<typeof level>;

const endpointSettings = defineSettings(
  'management.endpoint.refresh',
  z.object({
    access: level.optional().describe("What this endpoint allows. Any other endpoint's id may stand for `refresh`"),
    enabled: z.boolean().optional().describe('The older form of that; in Spring Boot 1, `endpoints.<id>.enabled`'),
  }),
);

const allEndpointsSettings = defineSettings(
  'management.endpoints',
  z.object({
    access: z.object({
      default: level.optional().describe('What an endpoint allows that does not say: all, unless set'),
      maxPermitted: level.default('unrestricted').describe('The most that any endpoint allows'),
    }),
    enabledByDefault: z.boolean().optional().describe('The older form of `access.default`'),
  }),
);

const olderSettings = defineSettings(
  'endpoints',
  z.object({
    enabled: z.boolean().optional().describe("Spring Boot 1's name of `management.endpoints.enabled-by-default`"),
  }),
);

const accessIf = (enabled: boolean | undefined): Access | undefined =>
  enabled === undefined ? undefined : enabled ? 'unrestricted' : 'none';

/** What the settings let callers do with one endpoint. The index, whose id is empty, is always there. */
export function accessTo(id: string, view: SettingsView): Access {
  if (id === '') return 'unrestricted';
  const own = view.bind(endpointSettings, [`management.endpoint.${id}`, `endpoints.${id}`]);
  const { access, enabledByDefault = view.bind(olderSettings).enabled } = view.bind(allEndpointsSettings);
  const wanted = own.access ?? accessIf(own.enabled) ?? access.default ?? accessIf(enabledByDefault) ?? 'unrestricted';

  const { include, exclude } = view.bind(managementSettings).endpoints.web.exposure;
  const names = (list: string[]): boolean => list.some((name) => name === '*' || relaxed(name) === relaxed(id));
  if (id !== 'health' && (!names(include) || names(exclude))) return 'none';
  return LEVELS.indexOf(wanted) < LEVELS.indexOf(access.maxPermitted) ? wanted : access.maxPermitted;
}
