import type { InstanceDetails, SettingRow } from '../../screen/details.js';
import { type Child, h, type View } from '../kit/dom.js';
import { empty, input, panel, scroller, table } from '../kit/parts.js';

let filter = '';

/** A file is known by its name. Where it lies is in the tooltip. */
const shortSource = (source: string): string => /([^/\\]+\.(ya?ml|properties|xml))[^/\\]*$/.exec(source)?.[1] ?? source;

function cells({ key, value, source, origin, overrides }: SettingRow): Child[] {
  const [, line] = /(\d+):\d+$/.exec(origin ?? '') ?? [];
  const hidden = overrides.map((lower) =>
    h('small', { title: lower.source }, `hides ${lower.value} from ${shortSource(lower.source)}`),
  );
  return [
    h('code', {}, key),
    [h('code.value', {}, value), hidden],
    h('span.source', { title: source }, shortSource(source), line && `, line ${line}`),
  ];
}

export function settingsPanel(settings: InstanceDetails['settings']): View {
  if ('problem' in settings) return panel('settings', 'Settings', undefined, empty(settings.problem));
  const wanted = filter.trim().toLowerCase();
  const rows = settings.value.filter(({ key, value, source }) =>
    `${key} ${value} ${source}`.toLowerCase().includes(wanted),
  );
  return panel(
    'settings',
    'Settings',
    input('Filter', filter, { type: 'search' }, (value) => (filter = value)),
    scroller(
      'Settings',
      rows.length === 0
        ? empty('No setting fits. Built-in defaults are not listed.')
        : table(['Key', 'Value', 'Source'], rows.map(cells)),
    ),
  );
}
