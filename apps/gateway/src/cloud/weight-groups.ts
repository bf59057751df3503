import type { Condition, Predicate } from './predicates.js';

/** Steps of the golden cut fill 0 to 1 evenly, whatever the weights. Shares then hold over a few requests too. */
const STEP = (Math.sqrt(5) - 1) / 2;

/** Routes that share out requests by weight. A request draws once for each group, so that just one route of it holds. */
export class WeightGroups {
  private readonly groups = new Map<string, { total: number; position: number }>();

  join({ group: name, weight }: NonNullable<Predicate['share']>): Condition {
    const group = this.groups.get(name) ?? { total: 0, position: 0 };
    this.groups.set(name, group);
    const from = group.total;
    group.total += weight;
    return (asking) => {
      const draw = asking.draws?.get(name) ?? (group.position = (group.position + STEP) % 1);
      (asking.draws ??= new Map()).set(name, draw);
      return draw * group.total >= from && draw * group.total < from + weight;
    };
  }
}
