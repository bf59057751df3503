import { type Lab, need, type SweptCell } from 'tarmac/lesson';

const SWEEP = { scenario: 'page-and-fares', links: ['gateway:cost-service', 'frontend:cost-service'] };

/** For the cells that a sweep has no finding for. */
const TROUBLE: Record<SweptCell['outcome'], string | undefined> = {
  fine: undefined,
  degraded: undefined,
  slow: 'The visitor waited more than 2.5 s. How long does the caller wait, over all its tries?',
  failed: 'The visitor got an error. Is there a fallback, and does it answer for a status 500 too (`on-statuses`)?',
  untried: 'It could not be tried. `tarmac sweep page-and-fares` says why.',
};

export async function check(lab: Lab): Promise<string> {
  await lab.instances('cost-service', 2);
  const cells = await lab.sweep(SWEEP);
  const weak = cells.flatMap(({ name, outcome, findings }) => {
    const trouble = findings.join(' ') || TROUBLE[outcome];
    return trouble ? [`- **${name}**: ${trouble}`] : [];
  });
  const score = `Your score is ${cells.length - weak.length} of ${cells.length}.`;
  need(weak.length === 0, `${score} These cells are still weak:\n\n${weak.join('\n')}`);
  return `${score} However the cost service breaks, every visitor gets an answer in time.`;
}
