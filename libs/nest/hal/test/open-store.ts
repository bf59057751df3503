import type { Abstract, Type } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { systemClock } from '#libs/core';
import { HealthChecks, Logs, Settings, testSettings } from '#libs/nest';

export interface OpenStore<R> {
  readonly repository: R;
  health(): Promise<string>;
  close(): Promise<void>;
}

/** Makes the app's providers in this process, without HTTP, and hands out its repository. The log goes to `lines`. */
export async function openStore<R>(
  appModule: Type,
  repository: Abstract<R>,
  settings: Record<string, unknown>,
  lines: string[] = [],
): Promise<OpenStore<R>> {
  const app = await Test.createTestingModule({ imports: [appModule] })
    .overrideProvider(Settings)
    .useValue(testSettings({ 'tarmac.database-timeout': '30s', ...settings }))
    .overrideProvider(Logs)
    .useValue(new Logs('test', systemClock, (line) => lines.push(line)))
    .compile();
  return {
    repository: app.get(repository),
    health: async () => (await app.get(HealthChecks).report()).status,
    close: () => app.close(),
  };
}
