import type { Output } from '#libs/console-api';
import { counted } from '#libs/core';
import { NEST_APPS, findAmong, ownApp } from '#libs/sandbox';
import { resultLines } from '#libs/sweep';
import { Hint } from './hint.js';
import { type Lab, traceIdOf } from './lab/lab.js';
import { playLessonScenario } from './lab/play.js';
import { sweep } from './lab/sweep.js';
import { headersOf, send, type Visit } from './lab/visit.js';
import { watching } from './lab/watch.js';
import { callLines, describeReply, leaseLines, replyLines } from './lab/words.js';
import type { Action } from './lesson.js';

const DONE = { kill: 'was killed', stop: 'was stopped', start: 'is running' };

const moved = <Port>(port: Port, offset: number): Port | number => (typeof port === 'number' ? port + offset : port);

async function askEachInstance(lab: Lab, app: string, visit: Visit): Promise<Output> {
  const brought = (await lab.sandbox.followServices()).map((name) => ownApp(name, 0));
  const instances = await lab.instances(findAmong([...NEST_APPS, ...brought], app).name);
  const answers = instances.map(async ({ app: name, address, url }) => {
    const reply = await send(lab.clock, url, visit.path ?? '', { headers: headersOf(visit) });
    const lines = leaseLines(reply, lab.clock.epochMs()) ?? [describeReply(reply)];
    return [`${name} at ${address}`, ...lines.map((line) => `  ${line}`)];
  });
  return { lines: (await Promise.all(answers)).flat() };
}

async function visitGateway(lab: Lab, visit: Visit): Promise<Output> {
  const replies = await lab.visit(visit);
  const traced = replies.filter(traceIdOf);
  const calls = await (traced.length === 0 ? Promise.resolve([]) : lab.callsBehind(traced)).then(callLines, (error) => {
    if (!(error instanceof Hint)) throw error;
    return [`  ${error.message}`];
  });
  const [slowest] = traced.sort((a, b) => b.ms - a.ms);
  const lines = [
    `${counted(replies.length, 'request')} sent to the gateway. Replies (how many × typical time):`,
    ...replyLines(replies),
    ...(calls.length > 0 ? ['Calls between services (how many × typical time):', ...calls] : []),
  ];
  return { lines, traceId: slowest && traceIdOf(slowest) };
}

async function makeVisit(lab: Lab, { watch, ...visit }: Visit, folder: string | undefined): Promise<Output> {
  if (watch !== undefined) {
    const [output, seen] = await watching(lab, watch, () => makeVisit(lab, visit, folder));
    return { ...output, lines: [...output.lines, ...seen] };
  }
  if (visit.scenario !== undefined) return { lines: await playLessonScenario(lab, folder, visit.scenario) };
  return visit.app === undefined ? visitGateway(lab, visit) : askEachInstance(lab, visit.app, visit);
}

/** `folder` is that of the lesson that is on. */
export async function perform(lab: Lab, action: Action, folder: string | undefined): Promise<Output> {
  const { sandbox } = lab;
  if ('visit' in action) return makeVisit(lab, action.visit, folder);
  if ('sweep' in action)
    return { lines: resultLines(await sweep(sandbox, lab.gatewayUrl(), action.sweep), { width: 76 }).slice(1) };
  if ('clear' in action) return { lines: [`Removed ${counted((await sandbox.clearFaults()).length, 'fault')}.`] };
  if ('fault' in action) {
    const { fault } = action;
    const summary = await sandbox.addFault({ ...fault, instance: moved(fault['instance'], sandbox.offset) });
    return { lines: [`Added a fault to ${fault.service}: ${summary}.`] };
  }
  const { command, app } = action;
  const port = moved(action.port, sandbox.offset);
  await sandbox.command({ action: command, app, port });
  return { lines: [`${app}${port === undefined ? '' : ` on port ${port}`} ${DONE[command]}.`] };
}
