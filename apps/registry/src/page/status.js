/* global document, DOMParser, fetch, history, performance, setInterval, setTimeout, AbortSignal */

// The server renders the page. This asks for it again each second, and counts the leases down in between.
const REFRESH_MS = 1000;
const TICK_MS = 100;

const filter = document.querySelector('input[name=q]');
const endsAt = new WeakMap();
let latestRefresh = 0;

function readLeases(source) {
  const fresh = source.querySelectorAll('.instance progress');
  document.querySelectorAll('.instance').forEach((row, index) => {
    endsAt.set(row, performance.now() + fresh[index].value);
  });
  tick();
}

function tick() {
  if (!document.getElementById('offline').hidden) return;
  for (const row of document.querySelectorAll('.instance')) {
    const bar = row.querySelector('progress');
    const leftMs = Math.max(endsAt.get(row) - performance.now(), 0);
    const overdueMs = bar.max - leftMs - Number(row.dataset.renewalMs);
    bar.value = leftMs;
    row.classList.toggle('late', overdueMs > 2 * REFRESH_MS || leftMs === 0);
    row.querySelector('.left').textContent = leftMs > 0 ? `${Math.ceil(leftMs / 1000)} s` : 'ended';
  }
}

function show(page) {
  for (const id of ['summary', 'side']) {
    const [old, fresh] = [document, page].map((source) => source.getElementById(id));
    if (!old.isEqualNode(fresh)) old.replaceWith(fresh);
  }
  // The list is replaced only when it has changed, so that a button keeps its focus and a selection stays.
  const [old, fresh] = [document, page].map((source) => source.getElementById('apps'));
  if (old.dataset.version !== fresh.dataset.version) old.replaceWith(fresh);
  readLeases(fresh);
}

async function refresh() {
  const turn = ++latestRefresh;
  const html = await fetch(urlOf(`?q=${encodeURIComponent(filter.value)}`), { signal: AbortSignal.timeout(5000) })
    .then((response) => (response.ok ? response.text() : undefined))
    .catch(() => undefined);
  if (turn !== latestRefresh) return;
  document.getElementById('offline').hidden = html !== undefined;
  if (html !== undefined) show(new DOMParser().parseFromString(html, 'text/html'));
}

/** `fetch` refuses a URL that inherits a name and password from the address bar. */
function urlOf(relative) {
  return new URL(relative, document.location.origin + document.location.pathname);
}

async function changeStatus(button) {
  const withdraw = button.dataset.action === 'withdraw';
  const url = urlOf(`${button.closest('.instance').dataset.path}/status${withdraw ? '?value=OUT_OF_SERVICE' : ''}`);
  const problem = await fetch(url, { method: withdraw ? 'PUT' : 'DELETE' })
    .then(async (response) => (response.ok ? '' : (await response.text()) || 'The instance has left.'))
    .catch(() => 'The status was not changed.');
  Object.assign(document.getElementById('refused'), { textContent: problem, hidden: problem === '' });
  await refresh();
}

async function keepRefreshing() {
  if (!document.hidden) await refresh();
  setTimeout(keepRefreshing, REFRESH_MS);
}

document.addEventListener('click', ({ target }) => target.dataset.action && changeStatus(target));
filter.addEventListener('input', () => {
  refresh();
  history.replaceState(null, '', filter.value ? `?q=${encodeURIComponent(filter.value)}` : '.');
});
readLeases(document);
setInterval(tick, TICK_MS);
setTimeout(keepRefreshing, REFRESH_MS);
