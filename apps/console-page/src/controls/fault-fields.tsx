import type { VNode } from 'preact';
import { shortAddress, type Snapshot } from '#libs/console-api';
import { bind, Input, Select } from '../kit/index.js';
import { usePage } from '../state.js';
import { holdersOf, idOf, standingAims } from './aims.js';
import * as css from './faults-panel.module.css';

const SHARES = [100, 75, 50, 25, 10].map((percent) => [String(percent / 100), `${percent}%`] as const);
const DIRECTIONS = ['both', 'upstream', 'downstream'];
const BANDWIDTHS = [
  ['100', '100 B/s'],
  ['1000', '1 kB/s'],
  ['10000', '10 kB/s'],
  ['100000', '100 kB/s'],
] as const;

function InstanceField({ snapshot }: { snapshot: Snapshot }): VNode {
  const { aim } = usePage().faultForm;
  const { instance = '', isTcp } = aim.value;
  const addresses = new Set([...holdersOf(snapshot, aim.value).map(({ address }) => address), instance]);
  addresses.delete('');
  return (
    <Select
      label={isTcp ? 'Calling instance' : 'Called instance'}
      options={[['', 'all'], ...[...addresses].map((address) => [address, shortAddress(address)] as const)]}
      value={instance}
      onValue={(address) => (aim.value = { ...aim.value, instance: address || undefined })}
    />
  );
}

/** What the fault is for. */
export function AimFields({ snapshot }: { snapshot: Snapshot }): VNode {
  const { aim, rate, direction, fields } = usePage().faultForm;
  const { from, isTcp, problem } = aim.value;
  const aims = new Map([...standingAims(snapshot), aim.value].map((each) => [idOf(each), each]));
  return (
    <div class={css.aim} ref={fields} data-link={from !== undefined || isTcp === true}>
      <Select
        label="Break"
        options={[...aims].map(([id, { text }]) => [id, text])}
        value={idOf(aim.value)}
        onValue={(id) => (aim.value = aims.get(id) ?? aim.value)}
      />
      {from !== undefined && !problem && <InstanceField snapshot={snapshot} />}
      {isTcp && <Select label="Direction" options={DIRECTIONS} {...bind(direction)} />}
      {!problem && <Select label={isTcp ? 'Connections' : 'Share of calls'} options={SHARES} {...bind(rate)} />}
    </div>
  );
}

export function Options(): VNode {
  const { aim, latency, jitter, status, bytesPerSecond, lasts, path, seed } = usePage().faultForm;
  const { isTcp } = aim.value;
  const bandwidth = BANDWIDTHS.find(([value]) => value === bytesPerSecond.value)?.[1];
  return (
    <details class={css.options}>
      <summary class="hint clipped">
        Options: {latency}
        {jitter.value && ` ± ${jitter.value}`} slow, {isTcp ? bandwidth : `status ${status.value}`}, for {lasts}
        {!isTcp && path.value && `, ${path.value}`}
      </summary>
      <div>
        <Select label="Latency" options={['100ms', '300ms', '500ms', '800ms', '2s', '5s', '10s']} {...bind(latency)} />
        <Select label="Jitter" options={[['', 'none'], '100ms', '500ms', '2s']} {...bind(jitter)} />
        {isTcp ? (
          <Select label="Bandwidth" options={BANDWIDTHS} {...bind(bytesPerSecond)} />
        ) : (
          <Select label="Status" options={['500', '502', '503', '504', '429', '404']} {...bind(status)} />
        )}
        <Select label="Lasts" options={['10s', '30s', '1m', '5m', '30m']} {...bind(lasts)} />
        {!isTcp && <Input label="Path" placeholder="/**" {...bind(path)} />}
        <Input label="Seed" type="number" placeholder="any" {...bind(seed)} />
      </div>
    </details>
  );
}
