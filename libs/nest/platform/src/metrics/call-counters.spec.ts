import { describe, expect, it } from 'vitest';
import { CallCounters } from './call-counters.js';

const counted = ({ meter }) => meter.read().filter(({ value }) => value > 0);

describe('the counters of database and messaging calls', () => {
  it('adds up callers that name the same tags, and keeps others apart', () => {
    const counters = new CallCounters('db.calls', '');
    counters.of({ system: 'postgresql' }).count('SUCCESS');
    counters.of({ system: 'postgresql' }).count('SUCCESS');
    counters.of({ system: 'redis' }).count('ERROR');
    expect(counted(counters)).toEqual([
      { tags: { system: 'postgresql', outcome: 'SUCCESS' }, value: 2 },
      { tags: { system: 'redis', outcome: 'ERROR' }, value: 1 },
    ]);
  });

  it('loses no call when every message names a new queue, and stays bounded', () => {
    const counters = new CallCounters('messaging.calls', '');
    const publish = (destination) => counters.of({ destination }, { direction: 'publish' }).count('SUCCESS');
    for (let queue = 0; queue < 1000; queue++) publish(`reply-${queue}`);
    publish('reply-0');
    const series = counted(counters);
    expect(series).toHaveLength(101);
    expect(series[0].value).toBe(2);
    expect(series.at(-1)).toEqual({
      tags: { destination: 'OTHER', direction: 'publish', outcome: 'SUCCESS' },
      value: 900,
    });
  });
});
