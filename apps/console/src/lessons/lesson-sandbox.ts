import { writeFault } from '#libs/chaos';
import { Hint, type Instance, type Sandbox } from '#libs/lessons';
import { appNameOf, CONSOLE, GATEWAY, serviceNameOf } from '#libs/sandbox';
import { controlSettings, type Platform } from '#libs/service';
import { zipkinSettings } from '#libs/tracing';
import type { Control } from '../control/control.js';
import type { Member } from '../control/member.js';
import { ownGateways } from '../load/gateways.js';

function instanceOf(member: Member): Instance {
  const { service, address, actuatorUrl } = member.sighting;
  return {
    app: appNameOf(service),
    address,
    url: new URL(actuatorUrl).origin,
    runId: member.faults?.runId ?? '',
    actuator: (method, path, body) => member.call(method, path, body),
  };
}

/** The sandbox as lessons see it. They can do nothing that the console's other controls cannot. */
export function lessonSandbox(control: Control, { clock, discovery, settings }: Platform): Sandbox {
  const { instances, faults, processes } = control;
  return {
    clock,
    get offset() {
      const own = processes.latest.processes.find(({ app }) => app === CONSOLE.name);
      return own ? own.port - CONSOLE.ports[0] : 0;
    },
    async instances(app) {
      const service = app && serviceNameOf(app);
      await control.lookAround();
      await instances.refresh(service);
      return instances
        .of(service)
        .filter(({ state }) => state === 'answering')
        .map(instanceOf);
    },
    gatewayUrl: () =>
      ownGateways(discovery.instances(GATEWAY.service), settings.bind(controlSettings).trustedNetwork)[0],
    zipkinUrl: () => settings.bind(zipkinSettings).baseUrl.replace(/\/+$/, ''),
    addFault: async (keys) => (await faults.add(keys)).summary,
    async clearFaults() {
      const before = (await faults.state()).faults;
      if (before.length > 0) await faults.clear();
      return before.map((fault) => writeFault({ ...fault, forMs: Math.max(1, fault.remainingMs) }));
    },
    order: async (order) => void (await processes.order(order)),
    async heal() {
      const { problems } = await control.heal({ load: true });
      if (problems.length > 0) throw new Hint(`The sandbox could not be healed. ${problems.join('. ')}`);
    },
  };
}
