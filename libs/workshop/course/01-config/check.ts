import { type Lab, need } from 'tarmac/lesson';

const OLD_NOTICE = 'All flights are on time';
const APPS = ['gateway', 'frontend', 'connection-service', 'cost-service'];

/** Each place that could give a key its value, the winner first. */
interface Setting {
  propertySources?: { name: string; property?: { value: unknown } }[];
}

export async function check(lab: Lab): Promise<string> {
  const instances = (await Promise.all(APPS.map((app) => lab.instances(app)))).flat();
  const notices = new Set<string>();
  for (const instance of instances) {
    const { app } = instance;
    const setting = (await lab.ask(instance, 'actuator/env/info.notice')).json as Setting | undefined;
    const winner = setting?.propertySources?.find(({ property }) => property);
    need(winner, `${app} has no \`info.notice\` at all. Set it in \`application.yml\`.`);
    const [file, value] = [winner.name.split('/').at(-1), String(winner.property?.value)];
    need(value !== OLD_NOTICE, `${app} still says "${value}". It has that from \`${file}\`.`);
    need(
      file === 'application.yml',
      `${app} has its notice from \`${file}\`, so it would miss the next change in \`application.yml\`.`,
    );
    notices.add(value);
  }
  need(notices.size === 1, `The instances disagree: ${[...notices].join('; ')}.`);
  return `All ${instances.length} instances say "${[...notices].join()}", and all have it from one line.`;
}
