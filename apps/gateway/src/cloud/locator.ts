import type { CloudSettings, Definition, WrittenRoute } from './cloud-settings.js';
import { at, longFormOf, Problem } from './definition.js';

const TERM = /\s*(?:'((?:[^']|'')*)'|(\d+|true|false)|serviceId(?:\.to(Lower|Upper)Case\(\))?)\s*(?:\+(?!\s*$)|$)/gy;

/** The little of Spring's expression language that a locator needs: `'/api/' + serviceId.toLowerCase() + '/**'`. */
function evaluate(expression: string, serviceId: string): string {
  const terms = [...expression.matchAll(TERM)];
  if (terms.map(([whole]) => whole).join('') !== expression)
    throw new Problem(
      `the expression ${expression} is not supported. It may join 'text', serviceId and serviceId.toLowerCase() with +`,
    );
  const id = { Lower: serviceId.toLowerCase(), Upper: serviceId.toUpperCase() };
  return terms
    .map(([, text, word, toCase]) => text?.replaceAll("''", "'") ?? word ?? id[toCase as 'Lower'] ?? serviceId)
    .join('');
}

function evaluated(definition: Definition, serviceId: string): Definition {
  const { name, args } = longFormOf(definition);
  const place = (key: string): string[] => (typeof definition === 'string' ? [] : ['args', key]);
  const values = Object.entries(args).map(([key, text]) => [key, at(place(key), () => evaluate(text, serviceId))]);
  return { name, args: Object.fromEntries(values) as Record<string, string> };
}

/** The route that the discovery locator writes for a service. Eureka gives Spring the ids in upper case. */
export function locatedRoute(
  service: string,
  locator: CloudSettings['discovery']['locator'],
): WrittenRoute & { id: string } {
  const registered = service.toUpperCase();
  const serviceId = locator.lowerCaseServiceId ? service.toLowerCase() : registered;
  const list = (key: 'predicates' | 'filters', usual: string): Definition[] =>
    locator[key].length === 0
      ? [usual]
      : locator[key].map((each, index) => at([key, index], () => evaluated(each, serviceId)));
  return {
    id: locator.routeIdPrefix + registered,
    uri: at(['urlExpression'], () => evaluate(locator.urlExpression, registered)),
    order: 0,
    enabled: true,
    predicates: list('predicates', `Path=/${serviceId}/**`),
    filters: list('filters', 'StripPrefix=1'),
    metadata: {},
  };
}
