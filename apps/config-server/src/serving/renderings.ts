import { type Property, textOf } from '#libs/config';
import type { ConfigPath, Format } from './config-path.js';
import type { Environment } from './environments.js';
import { itemsOf, nestKeys, type Tree } from './nest-keys.js';

// JSON is written by hand here because JSON.stringify would turn 1.0 into 1, round long integers and sort number keys.
const jsonValue = (property: Property): string =>
  typeof property.value === 'string' ? JSON.stringify(property.value) : textOf(property);

const jsonObject = (members: readonly (readonly [name: string | number, json: string])[]): string =>
  `{${members.map(([name, json]) => `${JSON.stringify(String(name))}:${json}`).join()}}`;

function jsonTree(tree: Tree): string {
  if (!(tree instanceof Map)) return jsonValue(tree);
  const items = itemsOf(tree);
  if (items) return `[${items.map(jsonTree).join()}]`;
  return jsonObject(Array.from(tree, ([name, child]) => [name, jsonTree(child)]));
}

async function yamlTree(root: Tree): Promise<string> {
  const { Scalar, stringify } = await import('yaml');
  const plain = (tree: Tree): unknown => {
    if (tree instanceof Map)
      return itemsOf(tree)?.map(plain) ?? new Map(Array.from(tree, ([name, child]) => [name, plain(child)]));
    if (tree.text === undefined) return tree.value;
    return tree.text.includes('.')
      ? Object.assign(new Scalar(tree.value), { minFractionDigits: 1 })
      : BigInt(tree.text);
  };
  return stringify(plain(root), { compat: 'yaml-1.1', indentSeq: false, singleQuote: true, lineWidth: 0 });
}

export async function render(values: ReadonlyMap<string, Property>, format: Format): Promise<string> {
  if (format === 'properties') return Array.from(values, ([key, property]) => `${key}: ${textOf(property)}`).join('\n');
  return format === 'json' ? jsonTree(nestKeys(values)) : yamlTree(nestKeys(values));
}

/** Spring's Environment. With `withOrigins`, a value comes with its line and column, as the v2 media type has it. */
export function environmentJson(
  asked: ConfigPath,
  { sources, version, state }: Environment,
  withOrigins: boolean,
): string {
  const valueOf = (property: Property): string =>
    withOrigins && property.origin !== undefined
      ? `{"value":${jsonValue(property)},"origin":${JSON.stringify(property.origin)}}`
      : jsonValue(property);
  const propertySources = sources.map(({ name, properties }) => {
    const source = jsonObject(Array.from(properties, ([key, property]) => [key, valueOf(property)]));
    return `{"name":${JSON.stringify(name)},"source":${source}}`;
  });
  return jsonObject([
    ['name', JSON.stringify(asked.name)],
    ['profiles', JSON.stringify([asked.profile])],
    ['label', JSON.stringify(asked.label ?? null)],
    ['version', JSON.stringify(version ?? null)],
    ['state', JSON.stringify(state ?? null)],
    ['propertySources', `[${propertySources.join()}]`],
  ]);
}
