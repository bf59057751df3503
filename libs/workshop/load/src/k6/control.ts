// The parts of a script that talk to the console: settings, events, readings and the healing.
import { SETTINGS_GRACE_MS } from '../shared/director.js';
import { READING_INTERVAL_MS, REFUSING } from '../shared/readings.js';
import type { Scenario, ScenarioEvent } from '../shared/scenario.js';
import { changesSandbox, type Metric } from './metrics.js';
import { around, block, Code, inline, lines, parts, quoted, seconds } from './source.js';

const CONTROL = `// A call to the console. It is no part of the load, so no check, \`latency\` or \`http_req_failed\` counts it.
function control(method, path, body) {
  const res = http.request(method, \`\${CONSOLE}/api/\${path}\`, body ? JSON.stringify(body) : null, {
    headers: { 'Content-Type': 'application/json', 'X-Tarmac-Token': __ENV.TARMAC_CONTROL_TOKEN || '' },
    tags: { name: 'console' },
    responseCallback: null,
  });
  const reply = res.status >= 200 && res.status < 300 && JSON.parse(String(res.body));
  if (reply && !reply.problems?.length) return reply;
  consoleErrors.add(1);
  console.error(\`\${method} \${path} failed: \${res.body || res.error}\`);
}`;

const INSTANCE = `// The nth instance of an app, in the order of ports.
function instance(name, nth) {
  const all = control('GET', 'processes')?.processes ?? [];
  const found = all.filter((p) => p.app === name || p.service === name).sort((a, b) => a.port - b.port)[nth - 1];
  if (!found) exec.test.abort(\`The sandbox has no instance \${nth} of \${name}\`);
  return { port: found.port, container: found.container };
}`;

const call = (method: string, path: string, body?: object): string =>
  body ? around(`control('${method}', ${quoted(path)}, `, body, ');') : `control('${method}', ${quoted(path)});`;

export const eventName = ({ action }: ScenarioEvent, index: number): string => `${action}${index + 1}`;

function eventCall({ forMs }: Scenario, event: ScenarioEvent): string {
  if (event.action === 'fault') {
    const { holder } = event;
    const which = holder && { instance: new Code(`instance(${quoted(holder.app.toLowerCase())}, ${holder.nth}).port`) };
    return call('POST', 'faults', { ...event.fault, ...which, for: event.fault['for'] ?? `${forMs - event.atMs}ms` });
  }
  const { app, action, nth } = event;
  const which = nth === undefined ? undefined : new Code(`instance(${quoted(app.toLowerCase())}, ${nth})`);
  return call('POST', `processes/${app}/${action}`, which);
}

function setup({ settings, forMs }: Scenario): string | false {
  const lasting = seconds(Math.ceil((forMs + SETTINGS_GRACE_MS) / 1000) * 1000);
  const calls = Object.entries(settings).map(([service, keys]) =>
    call('POST', 'overrides', { service, settings: keys, for: lasting }),
  );
  return calls.length > 0 && block('export function setup()', ...calls);
}

function watch(metrics: ReadonlySet<Metric>, stageTag: string | false): string {
  const countsHits = metrics.has('faultHits');
  return lines(
    countsHits && '// Each fault counts its hits from its start, which may be before the test.\nlet hitsSeen;\n',
    '// One VU follows what the console sees inside the sandbox.',
    block(
      'export function watch()',
      stageTag,
      "const readings = control('GET', 'load/readings');",
      metrics.has('breakerOpen') &&
        `if (readings) breakerOpen.add(readings.breakers.some((b) => ${inline(REFUSING)}.includes(b.state)));`,
      countsHits &&
        block(
          'if (readings)',
          'for (const { id, hits } of hitsSeen ? readings.faults : []) faultHits.add(Math.max(0, hits - (hitsSeen[id] ?? 0)));',
          'hitsSeen = { ...hitsSeen, ...Object.fromEntries(readings.faults.map(({ id, hits }) => [id, hits])) };',
          'faultHits.add(0);',
        ),
      `sleep(${READING_INTERVAL_MS / 1000});`,
    ),
  );
}

/** Undoes what the scenario did, and leaves the rest of the sandbox as it is. */
function teardown({ events, settings }: Scenario): string {
  const faults = events.flatMap((event) => (event.action === 'fault' ? [`faults?service=${event.fault.service}`] : []));
  const apps = events.flatMap((event) => (event.action === 'fault' ? [] : [`processes/${event.app}/start`]));
  const takenBack = Object.entries(settings).map(([service, keys]) => {
    const nulls = Object.fromEntries(Object.keys(keys).map((key) => [key, null]));
    return call('POST', 'overrides', { service, settings: nulls });
  });
  return lines(
    '// Heals the sandbox, also after Ctrl-C.',
    block(
      'export function teardown()',
      ...[...new Set(faults)].map((path) => call('DELETE', path)),
      ...[...new Set(apps)].map((path) => call('POST', path)),
      ...takenBack,
    ),
  );
}

export function controlParts(scenario: Scenario, metrics: ReadonlySet<Metric>, stageTag: string | false): string {
  const { events } = scenario;
  return parts(
    setup(scenario),
    ...events.map((event, index) => block(`export function ${eventName(event, index)}()`, eventCall(scenario, event))),
    (metrics.has('breakerOpen') || metrics.has('faultHits')) && watch(metrics, stageTag),
    changesSandbox(scenario) && teardown(scenario),
    metrics.has('consoleErrors') && CONTROL,
    events.some((event) => (event.action === 'fault' ? event.holder : event.nth)) && INSTANCE,
  );
}
