import { Body } from '@nestjs/common';
import { z } from 'zod';
import { Settings } from '#libs/config';
import { messageOf } from '#libs/core';
import { HttpError } from '#libs/nest';
import { findLog, LogFolder, type LogLines, MOST_LOG_LINES } from '#libs/sandbox';
import { CommandController, PostCommand } from '../api/command-controller.js';
import { SchemaPipe } from '../api/schema.pipe.js';
import { launcherSettings } from '../control/launcher-settings.js';

const count = z.int('must be a whole number').min(0, 'must not be negative');
const logQuery = z.strictObject({
  app: z.string('must be a name').optional(),
  from: z.record(z.string(), z.strictObject({ inode: z.string(), bytes: count })).optional(),
  tail: count.optional(),
});

/** `tarmac logs --console`. Logs are not for every visitor, so reading them is guarded as a change is. */
@CommandController('api/logs')
export class LogsController {
  private readonly folder: LogFolder | undefined;

  constructor(settings: Settings) {
    const { logs } = settings.bind(launcherSettings);
    this.folder = logs === undefined ? undefined : new LogFolder(logs);
  }

  @PostCommand()
  read(@Body(new SchemaPipe(logQuery)) query: z.output<typeof logQuery>): LogLines {
    const { app, from, tail = Infinity } = query;
    if (!this.folder) throw new HttpError(501, 'No launcher has started this console, so it has no logs to read.');
    return this.folder.read({ app: app && known(app, this.folder), from, tail: Math.min(tail, MOST_LOG_LINES) });
  }
}

function known(app: string, folder: LogFolder): string {
  try {
    return findLog(app, folder.apps());
  } catch (error) {
    throw new HttpError(404, messageOf(error));
  }
}
