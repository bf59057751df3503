import type { ServiceInstance } from '#libs/discovery';

type Term = (instance: ServiceInstance) => string | undefined;

const QUOTED = String.raw`(?:'([^']*)'|"([^"]*)")`;
const LITERAL = new RegExp(String.raw`^(?:${QUOTED}|new\s+String\(\s*${QUOTED}\s*\))$`);
const METADATA = new RegExp(String.raw`^metadata(?:\[\s*${QUOTED}\s*\]|\.get\(\s*${QUOTED}\s*\)|\.(\w+))$`);

const captured = (pattern: RegExp, text: string): string | undefined =>
  pattern
    .exec(text)
    ?.slice(1)
    .find((group) => group !== undefined);

function parseTerm(text: string): Term | undefined {
  if (text === 'appName') return ({ serviceId }) => serviceId.toUpperCase();
  if (text === 'serviceId') return ({ serviceId }) => serviceId;
  const literal = captured(LITERAL, text);
  if (literal !== undefined) return () => literal;
  const key = captured(METADATA, text);
  return key === undefined ? undefined : ({ metadata }) => (Object.hasOwn(metadata, key) ? metadata[key] : undefined);
}

/** Reads the forms of SpEL that people use to name clusters, and evaluates nothing else. Undefined for any other text. */
export function parseClusterExpression(text: string): Term | undefined {
  const alternatives = text.split('?:').map((part) => parseTerm(part.trim()));
  if (alternatives.includes(undefined)) return undefined;
  return (instance) => alternatives.map((term) => term?.(instance)).find(Boolean);
}
