export const TABS = {
  overview: 'Overview',
  breakers: 'Breakers',
  traces: 'Traces',
  logs: 'Logs',
  load: 'Load',
  instances: 'Instances',
  lessons: 'Lessons',
};

export type Tab = keyof typeof TABS;

/** Those that a saved file has. */
export const SAVED_TABS: readonly Tab[] = ['overview', 'breakers', 'traces'];

export const linkTo = (tab: Tab, subject = ''): string => `#/${tab}${subject && `/${encodeURIComponent(subject)}`}`;

/** The address's `#/<tab>/<subject>`. The subject is a stream, a trace id, an instance's address or a lesson's name. */
export function currentRoute(): { tab: Tab; subject: string } {
  const [, name = '', written = ''] = location.hash.split('/');
  const tab = Object.hasOwn(TABS, name) ? (name as Tab) : 'overview';
  try {
    return { tab, subject: decodeURIComponent(written) };
  } catch {
    return { tab, subject: written };
  }
}

/** The views that are drawn from snapshots alone. The cards of a single stream are not recorded. */
export const canRewind = ({ tab, subject }: { tab: Tab; subject: string }): boolean =>
  tab === 'overview' || (tab === 'breakers' && subject === '');
