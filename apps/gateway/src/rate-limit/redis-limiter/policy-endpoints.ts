import { messageOf } from '#libs/core';
import { type ControlGuard, type Endpoint, type EndpointCall, HttpError } from '#libs/nest';
import { type LimitingPolicy, limitingPolicy, toJson } from './limiting-policy.js';
import type { PolicyBook } from './policy-book.js';
import type { SharedChanges } from './shared-changes.js';

/** Each request is tested against them in turn. */
const MOST_POLICIES = 200;

const shown = (policy: LimitingPolicy): object => ({ ...toJson(policy), delete: false });

function refuse(message: string): never {
  throw new HttpError(400, message);
}

function policyIn(body: unknown): LimitingPolicy {
  const { data, error } = limitingPolicy.safeParse(body);
  const faults = error?.issues.map(({ path, message }) => `${path.join('.') || 'The body'}: ${message}`);
  return data ?? refuse(`The policy is not valid. ${faults?.join('; ')}`);
}

function sendEmpty({ response }: EndpointCall): void {
  response.writeHead(200, { 'content-length': 0, 'cache-control': 'no-store' }).end();
}

async function shared(work: Promise<void>): Promise<void> {
  await work.catch((error: unknown) => {
    throw new HttpError(503, `The policies could not be shared with the other gateways: ${messageOf(error)}`);
  });
}

/** `/zuullimiterpolicy`. The actuator guards every method but GET, which is guarded here. */
export function policyEndpoints(guard: ControlGuard, book: () => PolicyBook, changes: SharedChanges): Endpoint[] {
  /** Checks against what the other gateways have changed too. */
  async function save(body: unknown, check: (policy: LimitingPolicy, twin?: LimitingPolicy) => void): Promise<object> {
    const policy = policyIn(body);
    await shared(changes.read());
    const { source } = policy.pathRegExp;
    check(
      policy,
      book().policies.find(({ pathRegExp }) => pathRegExp.source === source),
    );
    await shared(changes.write(policy.serviceId, book().change(policy.serviceId, policy)));
    return shown(policy);
  }

  function checkNew({ serviceId }: LimitingPolicy, twin?: LimitingPolicy): void {
    if (book().find(serviceId)) refuse(`The policy ${serviceId} exists already. PUT replaces it`);
    if (twin) refuse(`The policy ${twin.serviceId} has this pathRegExp already`);
    if (book().policies.length >= MOST_POLICIES) refuse(`There may be at most ${MOST_POLICIES} policies`);
  }

  function checkReplacing({ serviceId }: LimitingPolicy, twin?: LimitingPolicy): void {
    if (!book().find(serviceId)) refuse(`There is no policy ${serviceId}. POST adds it`);
    if (twin?.serviceId !== serviceId) refuse(`The policy ${serviceId} has another pathRegExp. DELETE it, then POST`);
  }

  function read(call: EndpointCall): unknown {
    guard.check(call.request);
    const { id } = call.params;
    if (id === undefined) return book().policies.map(shown);
    const policy = book().find(id);
    return policy ? shown(policy) : sendEmpty(call);
  }

  async function remove(call: EndpointCall): Promise<void> {
    const { id = '' } = call.params;
    await shared(changes.read());
    if (book().find(id)) await shared(changes.write(id, book().change(id, undefined)));
    sendEmpty(call);
  }

  const place = { id: 'zuullimiterpolicy', alsoAtRoot: true };
  return [
    { ...place, method: 'GET', handle: read },
    { ...place, method: 'GET', path: '/:id', handle: read },
    { ...place, method: 'POST', handle: ({ body }) => save(body, checkNew) },
    { ...place, method: 'PUT', handle: ({ body }) => save(body, checkReplacing) },
    { ...place, method: 'DELETE', path: '/:id', handle: remove },
  ];
}
