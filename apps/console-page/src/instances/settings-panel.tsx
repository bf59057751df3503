import type { ComponentChildren, VNode } from 'preact';
import type { InstanceDetails, SettingRow } from '#libs/console-api';
import { bind, Empty, Input, Panel, Table } from '../kit/index.js';
import { usePage } from '../state.js';
import * as css from './settings-panel.module.css';

/** A file is known by its name. Where it lies is in the tooltip. */
const shortSource = (source: string): string => /([^/\\]+\.(ya?ml|properties|xml))[^/\\]*$/.exec(source)?.[1] ?? source;

function cells({ key, value, source, origin, overrides }: SettingRow): ComponentChildren[] {
  const [, line] = /(\d+):\d+$/.exec(origin ?? '') ?? [];
  const hidden = overrides.map((lower) => (
    <small title={lower.source}>{`hides ${lower.value} from ${shortSource(lower.source)}`}</small>
  ));
  return [
    <code>{key}</code>,
    [<code class={css.value}>{value}</code>, hidden],
    <span class="hint" title={source}>{`${shortSource(source)}${line ? `, line ${line}` : ''}`}</span>,
  ];
}

export function SettingsPanel({ settings }: Pick<InstanceDetails, 'settings'>): VNode {
  const { settingsFilter } = usePage();
  if ('problem' in settings) {
    return (
      <Panel name="settings" title="Settings">
        <Empty>{settings.problem}</Empty>
      </Panel>
    );
  }
  const wanted = settingsFilter.value.trim().toLowerCase();
  const fits = ({ key, value, source }: SettingRow): boolean =>
    `${key} ${value} ${source}`.toLowerCase().includes(wanted);
  const rows = settings.value.filter(fits).map(cells);
  const filter = <Input label="Filter" type="search" {...bind(settingsFilter)} />;
  return (
    <Panel name="settings" class={css.settings} title="Settings" extra={filter} scrolls="Settings">
      {rows.length === 0 && <Empty>No setting fits. Built-in defaults are not listed.</Empty>}
      {rows.length > 0 && <Table headings={['Key', 'Value', 'Source']} rows={rows} />}
    </Panel>
  );
}
