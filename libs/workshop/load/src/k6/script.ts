import { scenarioUnder, type Variant } from '../experiments/variants.js';
import type { Scenario } from '../shared/scenario.js';
import { controlParts } from './control.js';
import { declarations, metricsOf } from './metrics.js';
import { optionsOf } from './options.js';
import { pageParts } from './page.js';
import { requestParts } from './requests.js';
import { block, comment, lines, parts, quoted } from './source.js';

/** Where a script looks for the sandbox, unless `GATEWAY_URL` and `CONSOLE_URL` are set. */
interface Addresses {
  readonly gatewayUrl: string;
  readonly consoleUrl: string;
}

const OWN_GATEWAY = block(
  String.raw`if (!/^http:\/\/(localhost|127(\.\d+){3}|\[::1\]|gateway)(:\d+)?$/.test(GATEWAY))`,
  'throw new Error(`GATEWAY_URL is ${GATEWAY}, but must be on this machine, such as http://localhost:8769`);',
);

function importsOf(code: string): string {
  const used = (...names: string[]): string =>
    names.filter((name) => new RegExp(`\\b${name}\\(`).test(code)).join(', ');
  return lines(
    `import { ${used('check', 'fail', 'randomSeed', 'sleep')} } from 'k6';`,
    code.includes('new SharedArray(') && "import { SharedArray } from 'k6/data';",
    /\bexec\./.test(code) && "import exec from 'k6/execution';",
    "import http from 'k6/http';",
    `import { ${used('Counter', 'Rate', 'Trend')} } from 'k6/metrics';`,
  );
}

function currentStage({ stages }: Scenario): string {
  return block(
    'function currentStage()',
    'const seconds = (Date.now() - exec.scenario.startTime) / 1000;',
    ...stages.map(({ name, startMs, forMs }, index) =>
      index < stages.length - 1
        ? `if (seconds < ${(startMs + forMs) / 1000}) return ${quoted(name)};`
        : `return ${quoted(name)};`,
    ),
  );
}

/** The scenario as a k6 script that stands alone, with only what the scenario uses. */
export function k6Script(given: Scenario, variant: Variant, { gatewayUrl, consoleUrl }: Addresses): string {
  const scenario = scenarioUnder(given, variant);
  const metrics = metricsOf(scenario);
  const hasStageTag = scenario.expect.some(({ during }) => during !== undefined);
  const stageTag = hasStageTag && 'exec.vu.metrics.tags.stage = currentStage();';
  const code = parts(
    lines(
      `const GATEWAY = __ENV.GATEWAY_URL || ${quoted(gatewayUrl)};`,
      metrics.has('consoleErrors') && `const CONSOLE = __ENV.CONSOLE_URL || ${quoted(consoleUrl)};`,
      OWN_GATEWAY,
    ),
    optionsOf(scenario, metrics),
    declarations(metrics),
    scenario.requests ? requestParts(scenario, metrics, stageTag) : pageParts(metrics, stageTag),
    hasStageTag && currentStage(scenario),
    controlParts(scenario, metrics, stageTag),
  );
  const heading = lines(
    comment(`The scenario ${scenario.name}, as \`tarmac load --k6\` prints it.`),
    scenario.about !== '' && comment(scenario.about),
    variant.label !== '' && comment(`This is the variant ${variant.label}. \`--variant\` prints another.`),
    variant.protection === 'off' && comment(`This script switches off ${given.protection?.name}.`),
  );
  return `${parts(lines(heading, importsOf(code)), code)}\n`;
}
