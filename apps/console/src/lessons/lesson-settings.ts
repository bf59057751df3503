import { z } from 'zod';
import { defineSettings } from '#libs/config';

export const lessonSettings = defineSettings(
  'tarmac.lessons',
  z.object({
    folder: z.string().optional().describe('Where lessons keep their files. `tarmac up` sets it'),
    own: z.string().optional().describe("The folder of the user's own lessons. The launcher sets it"),
  }),
);
