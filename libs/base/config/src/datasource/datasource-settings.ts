import { z } from 'zod';
import { defineSettings } from '../binding/section.js';

export const datasourceSettings = defineSettings(
  'spring.datasource',
  z.object({
    url: z.string().optional().describe('A jdbc:postgresql:// or postgres:// URL'),
    username: z.string().optional().describe('Used unless the URL names a user'),
    password: z.string().optional().describe('Used unless the URL holds a password'),
    hikari: z.object({
      maximumPoolSize: z.int().min(1).default(10).describe('The most connections that one instance opens'),
    }),
  }),
);
