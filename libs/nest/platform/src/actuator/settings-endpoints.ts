import type { Settings } from '#libs/config';
import { isSecretKey, type Live, type Logger, MASK, maskSetting, maskUrl } from '#libs/core';
import { HttpError } from '../http/replies.js';
import type { Disclosure } from './disclosure.js';
import type { Endpoint } from './endpoint.js';

type Value = string | number | boolean;
type Tree = { [key: string]: Tree | Value };

function masked(key: string, value: Value): Value {
  if (isSecretKey(key)) return MASK;
  if (typeof value !== 'string') return value;
  // A placeholder may hold a secret as its default.
  return maskSetting(key, value).replace(/\$\{([^:{}]+):[^}]+/g, (whole, name: string) =>
    isSecretKey(name) ? `\${${name}:${MASK}` : whole,
  );
}

function environment(settings: Settings, disclosure: Disclosure, only?: string): object {
  const propertySources = settings.sources.map(({ name, properties }) => {
    const entries = [...properties].filter(([key]) => only === undefined || key === only);
    // The process's environment holds other programs' secrets under any name, so no value of it is shown.
    const shown = (key: string, value: Value): Value =>
      /environment/i.test(name) || !disclosure.showsValueOf(key) ? MASK : masked(key, value);
    const described = entries.map(([key, { value, origin }]) => [key, { value: shown(key, value), origin }] as const);
    return { name: maskUrl(name), properties: Object.fromEntries(described) };
  });
  if (only === undefined) return { activeProfiles: settings.profiles, propertySources };

  const found = propertySources.map(({ name, properties }) => ({ name, property: Object.values(properties)[0] }));
  const winner = found.find(({ property }) => property);
  if (!winner) throw new HttpError(404, `No source has the key ${only}`);
  const property = { source: winner.name, value: winner.property?.value };
  return { property, activeProfiles: settings.profiles, propertySources: found };
}

function info(settings: Settings): Tree {
  const emptyTree = (): Tree => Object.create(null) as Tree;
  const root = emptyTree();
  for (const [key, value] of settings.entries('info')) {
    const names = key.split('.');
    const leaf = names.pop() ?? key;
    let tree = root;
    for (const name of names) {
      const branch = tree[name];
      tree = typeof branch === 'object' ? branch : (tree[name] = emptyTree());
    }
    tree[leaf] = masked(key, value);
  }
  return root;
}

export function settingsEndpoints(settings: Settings, disclosure: Live<Disclosure>, log: Logger): Endpoint[] {
  async function refresh(): Promise<string[]> {
    const changed = await settings.refresh();
    log.info(changed.length === 0 ? 'Refreshed: nothing changed' : `Refreshed: ${changed.join(', ')}`);
    return changed;
  }
  return [
    { id: 'info', method: 'GET', handle: () => info(settings) },
    { id: 'env', method: 'GET', handle: () => environment(settings, disclosure.current) },
    {
      id: 'env',
      method: 'GET',
      path: '/:key',
      handle: ({ params }) => environment(settings, disclosure.current, params['key']),
    },
    { id: 'refresh', method: 'POST', handle: refresh },
  ];
}
