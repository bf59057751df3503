import { send, type Sent, startApp, tempFolder } from '#libs/testing';

type Properties = Record<string, string | number | boolean>;

const asFile = (properties: Properties) =>
  Object.entries(properties)
    .map(([key, value]) => `${key}=${String(value).replaceAll('\\', '\\\\').replaceAll('\n', '\\n')}\n`)
    .join('');

/** A real gateway process on a properties file of its own. Tests share one, and swap its settings by a refresh. */
export async function startGateway(properties: Properties = {}, args: Properties = {}) {
  const folder = tempFolder({ 'zuul.properties': asFile(properties) });
  const app = await startApp('gateway', { 'spring.config.location': `${folder.path}/zuul.properties`, ...args }).catch(
    (error) => {
      folder.remove();
      throw error;
    },
  );
  const refresh = () => send(app.port, '/actuator/refresh', { method: 'POST' });
  return {
    ...app,
    folder,
    refresh,
    send: (path: string, sent?: Sent) => send(app.port, path, sent),
    /** Replaces all settings. */
    async configure(next: Properties) {
      folder.write('zuul.properties', asFile(next));
      const { status, text } = await refresh();
      if (status !== 200) throw new Error(`The gateway refused its settings: ${text}`);
    },
    async stop() {
      await app.stop();
      folder.remove();
    },
  };
}

export type TestGateway = Awaited<ReturnType<typeof startGateway>>;
