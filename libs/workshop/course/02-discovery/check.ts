import { type Lab, need } from 'tarmac/lesson';

interface Lease {
  port: { $: number };
  leaseInfo: { renewalIntervalInSecs: number; durationInSecs: number };
}

async function leasesOf(lab: Lab): Promise<Lease[]> {
  const [registry] = await lab.instances('registry');
  const { json } = await lab.ask(registry, 'eureka/apps/direct-flight-cost-service');
  return (json as { application?: { instance: Lease[] } } | undefined)?.application?.instance ?? [];
}

/** Until the registry has the long leases, a check would pass on the short ones from before. */
export async function prepare(lab: Lab): Promise<void> {
  await lab.instances('cost-service', 2);
  await lab.until(15_000, async () => {
    const leases = await leasesOf(lab);
    need(
      leases.length > 0 && leases.every(({ leaseInfo }) => leaseInfo.durationInSecs === 90),
      "The cost service has not taken up the lesson's lease. Does a setting of yours outrank it?",
    );
  });
}

export async function check(lab: Lab): Promise<string> {
  const { length } = await lab.instances('cost-service', 2);
  // An instance tells the registry of new times a moment after it has read them.
  return lab.until(1500, async () => {
    const leases = await leasesOf(lab);
    for (const { port, leaseInfo } of leases) {
      const { renewalIntervalInSecs: everySeconds, durationInSecs: lastsSeconds } = leaseInfo;
      need(
        lastsSeconds <= 10,
        `If the instance on port ${port.$} died now, it would stay listed for up to ${lastsSeconds} s. Which setting is the length of the lease?`,
      );
      need(
        lastsSeconds > 2 * everySeconds,
        `A lease of ${lastsSeconds} s with a heartbeat every ${everySeconds} s does not survive one lost heartbeat. Make room for three.`,
      );
    }
    need(
      leases.length === length,
      `${length} instances run, but the registry lists ${leases.length}. Do their leases end before the next heartbeat?`,
    );
    return `The registry lists all ${length} instances, and would drop a silent one after ${leases[0]?.leaseInfo.durationInSecs} s.`;
  });
}
