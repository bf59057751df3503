import type { Snapshot } from '../screen/snapshot.js';
import { breakersView } from './breakers/breakers-view.js';
import { recordHistory } from './breakers/history.js';
import { instancesView } from './instances/instances-view.js';
import { settleActions, toastView } from './kit/actions.js';
import { type Child, h, patch } from './kit/dom.js';
import { empty } from './kit/parts.js';
import { drawWith, redraw } from './kit/redraw.js';
import { lessonsView } from './lessons/lessons-view.js';
import { LiveFeed } from './live.js';
import { overview } from './overview/overview.js';
import { currentRoute, type Tab } from './route.js';
import { topBar } from './top-bar.js';
import { tracesView } from './traces/traces-view.js';

const VIEWS: Record<Tab, (snapshot: Snapshot, subject: string) => Child> = {
  overview,
  breakers: breakersView,
  traces: tracesView,
  instances: instancesView,
  lessons: lessonsView,
};

const root = document.querySelector('#app') ?? document.body;
const feed = new LiveFeed((fresh) => {
  if (fresh) {
    recordHistory(fresh);
    settleActions();
  }
  redraw();
});

drawWith(() => {
  const { tab, subject } = currentRoute();
  feed.follow(tab === 'breakers' ? subject : '');
  const { snapshot, isLost } = feed;
  const content = snapshot ? VIEWS[tab](snapshot, subject) : empty('Looking at the sandbox…');
  patch(root, [
    topBar(tab, snapshot, isLost),
    h(`main.${tab}-view`, { class: isLost ? 'outdated' : undefined }, content),
    toastView(),
  ]);
});
addEventListener('hashchange', redraw);
redraw();
