import { need } from '../hint.js';
import { valuesIn } from '../lab/words.js';
import type { Lesson } from '../lesson.js';

const OLD_NOTICE = 'All flights are on time';
const APPS = ['gateway', 'frontend', 'connection-service', 'cost-service'];

export const config: Lesson = {
  id: 'config',
  title: 'Central config and live refresh',
  minutes: 10,
  idea: [
    'This flight site is not one program. It is four small ones, called services, and each may run several times over. One running copy is an instance. If every instance had a settings file of its own, changing one value would mean finding them all, and restarting them all.',
    'So the settings live in one place, the config server. Each instance asks it at start. When you save a file, the server sends a message over a channel that all of them listen to, the bus, and they ask again. Nothing restarts.',
    '`application.yml` is for every service. A file named after one service, such as `gateway.yml`, is for that one alone.',
  ],
  files: {
    'config/application.yml': `# For every service.
info:
  notice: ${OLD_NOTICE}
`,
    'config/gateway.yml': `# For the gateway alone. Somebody tried something here last spring.
info.notice: ${OLD_NOTICE}
`,
  },
  predict: {
    question: 'Both files set `info.notice`. You change it in `application.yml` and save. Who shows the new text?',
    options: ['Nobody, until they restart', 'Every service', 'Every service but the gateway'],
    answer: 2,
    because:
      'The change reaches all of them within a second, but the more specific file wins. The gateway has one of its own.',
  },
  break: [
    {
      text: 'First see how things are. Both instances of the cost service have the same notice.',
      run: { visit: { path: 'actuator/env/info.notice', app: 'cost-service' } },
      shows: /("All flights are on time" from application\.yml[^]*){2}/,
    },
    {
      text: 'Fog has come down. Tell everyone, and save.',
      edit: { file: 'config/application.yml', from: `  notice: ${OLD_NOTICE}`, to: '  notice: Fog in Frankfurt' },
    },
  ],
  observe: [
    {
      text: 'Both instances know already. The **Timeline** on the **Overview** lists who took up the change.',
      run: { visit: { path: 'actuator/env/info.notice', app: 'cost-service' } },
      shows: /("Fog in Frankfurt" from application\.yml[^]*){2}/,
    },
    {
      text: 'The gateway does not. Read where its value comes from, and what that hides.',
      run: { visit: { path: 'actuator/env/info.notice', app: 'gateway' } },
      shows: /on time" from gateway\.yml, which hides "Fog in Frankfurt"/,
    },
    {
      text: 'A change that spreads in a second could spread a typing mistake too. Make one: open a quote and leave it open.',
      edit: { file: 'config/gateway.yml', from: `info.notice: ${OLD_NOTICE}`, to: 'info.notice: "Fog' },
    },
    {
      text: 'The config server refuses to serve that, and names the line.',
      run: { visit: { path: 'gateway/default', app: 'config-server' } },
      shows: /500 .*gateway\.yml, line \d/,
    },
    {
      text: 'Visitors notice nothing. The gateway keeps the last settings that were good.',
      run: { visit: {} },
      shows: /200 .*fares live/,
    },
  ],
  task: ['Make every instance show your new notice, in such a way that the next change takes one edit and not two.'],
  solution: [
    {
      text: "Copying the text into the gateway's file would work today and fail next time. Delete its line.",
      edit: { file: 'config/gateway.yml', from: 'info.notice: "Fog', to: '' },
    },
  ],
  takeaway:
    'When a setting seems to have no effect, do not ask what the file says. Ask the running instance which value it has, and from where.',
  further: 'Open **Instances**, choose the gateway, and filter its settings. Which ones come from neither file?',
  sources: [
    { path: 'libs/base/config/src/files/find-sources.ts', why: 'Which file outranks which' },
    { path: 'apps/config-server/src/changes/announcer.ts', why: 'From a saved file to a message on the bus' },
    { path: 'libs/base/config/src/settings.ts', why: 'How an app takes all of a change, or none of it' },
  ],

  async check(lab) {
    const instances = (await Promise.all(APPS.map((app) => lab.instances(app)))).flat();
    const notices = new Set<string>();
    for (const instance of instances) {
      const { app } = instance;
      const [winner] = valuesIn((await lab.ask(instance, 'actuator/env/info.notice')).json) ?? [];
      need(winner, `${app} has no \`info.notice\` at all. Set it in \`application.yml\`.`);
      const { file, value } = winner;
      need(value !== OLD_NOTICE, `${app} still says "${value}". It has that from \`${file}\`.`);
      need(
        file === 'application.yml',
        `${app} has its notice from \`${file}\`, so it would miss the next change in \`application.yml\`.`,
      );
      notices.add(value);
    }
    need(notices.size === 1, `The instances disagree: ${[...notices].join('; ')}.`);
    return `All ${instances.length} instances say "${[...notices].join()}", and all have it from one line.`;
  },
};
