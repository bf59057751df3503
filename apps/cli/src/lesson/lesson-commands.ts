import { type Command, InvalidArgumentError } from 'commander';
import type { Output } from '#libs/console-api';
import type { Visit } from '#libs/lessons';
import { type Place, placeOf, type PlaceOptions, withPlace } from '../control/place.js';
import type { KeptWork } from './kept-work.js';
import type { CheckOptions, Tutor } from './tutor.js';

function wholeNumber(text: string): number {
  if (/^\d{1,10}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number.');
}

async function visit(place: Place, requests: Visit): Promise<void> {
  const { lines, traceId } = await place.api.call<Output>('POST', 'lessons/visit', requests);
  console.log(lines.join('\n'));
  if (traceId) console.log(`The slowest one's trace: ${place.console}/#/traces/${traceId}`);
}

/** The lessons are read only when one is asked for, so other commands start no slower. */
async function tutorFor(self: Command): Promise<Tutor> {
  return new (await import('./tutor.js')).Tutor(placeOf(self));
}

async function keptWorkOn(lesson: string, self: Command): Promise<KeptWork> {
  return new (await import('./kept-work.js')).KeptWork(placeOf(self), lesson);
}

export function addLessonCommands(program: Command): void {
  const lesson = withPlace(
    program
      .command('lesson')
      .description('lessons that check themselves; <n> is a number, or the name of one of your own'),
  );
  const command = (usage: string, summary: string, isDefault: boolean = false): Command =>
    withPlace(lesson.command(usage, { isDefault }).description(summary));

  command('list [n]', 'list the lessons, and which of them are passed; with a number, print that one', true).action(
    async (number: string | undefined, _: PlaceOptions, self: Command) => {
      const tutor = await tutorFor(self);
      await (number === undefined ? tutor.list() : tutor.show(number));
    },
  );

  command('tour', 'name each part of the sandbox, in two minutes').action(async (_: PlaceOptions, self: Command) =>
    (await import('./primer.js')).printTour(placeOf(self)),
  );

  command('glossary [term...]', "explain one of the course's terms, or all").action(async (words: string[]) =>
    (await import('./primer.js')).printGlossary(words.join(' ')),
  );

  command('show <n>', 'print a lesson')
    .option('--answers', 'with the answer to its question, and a solution')
    .option('--source', 'with all the code that it is about')
    .action(async (number: string, options: { answers?: boolean; source?: boolean }, self: Command) =>
      (await tutorFor(self)).show(number, options),
    );

  command('start <n>', "heal the sandbox, lay out the lesson's files afresh, and print it")
    .option('--seed <n>', 'choose the mystery incident, so that a whole room has the same', wholeNumber)
    .action(async (number: string, { seed }: { seed?: number }, self: Command) =>
      (await tutorFor(self)).start(number, seed),
    );

  command('check <n>', 'try your fix on the sandbox; exits with 1 and a hint unless it holds')
    .option('--where <port>', 'for the mystery incident: the port or address of the instance')
    .option('--what <symptom>', 'and what is wrong with it')
    .option('--guess <letter>', 'your prediction, to hear after a pass whether it was right')
    .option('--dry-run', 'do not record a pass')
    .action(async (number: string, { where, what, dryRun, guess }: CheckOptions, self: Command) => {
      process.exitCode = (await (await tutorFor(self)).check(number, { where, what, dryRun, guess })) ? 0 : 1;
    });

  command('visit [path]', 'send requests through the gateway, and sum up the replies and the calls behind them')
    .option('--times <n>', 'how many, up to 200', wholeNumber)
    .option('--at-once <n>', 'from this many callers, who each wait for their answer', wholeNumber)
    .option('--per-second <n>', 'at this rate, whether or not answers come', wholeNumber)
    .option('--method <method>', 'POST, PUT or DELETE in place of GET, with no body')
    .option('--header <name=value>', 'with this header')
    .option('--app <app>', 'ask each instance of this app once, in place of the gateway')
    .option('--scenario <file>', "send the load and faults of this scenario, from the lesson's folder")
    .option('--watch <app>', "look at this app's health and database pool meanwhile")
    .action(
      (
        path: string | undefined,
        { method, times, atOnce, perSecond, header, app, scenario, watch }: Visit,
        self: Command,
      ) => visit(placeOf(self), { path, method, times, atOnce, perSecond, header, app, scenario, watch }),
    );

  command('kept <n>', 'list your earlier work on a lesson').action(
    async (number: string, _: PlaceOptions, self: Command) => (await keptWorkOn(number, self)).list(),
  );

  command('restore <n>', 'bring back earlier work on the lesson that is on, and keep what it replaces')
    .argument('[version]', 'a number from `lesson kept`; the newest unless given', wholeNumber)
    .action(async (number: string, version: number | undefined, _: PlaceOptions, self: Command) =>
      (await keptWorkOn(number, self)).restore(version),
    );

  command('new <name>', 'make a lesson of your own, from a sample that works').action(
    async (name: string, _: PlaceOptions, self: Command) =>
      (await import('./new-lesson.js')).newLesson(name, placeOf(self)),
  );

  command('test <n>', 'take a lesson as a student would; your own work and progress stay as they are').action(
    async (name: string, _: PlaceOptions, self: Command) =>
      (await import('./test-lesson.js')).testLesson(name, placeOf(self)),
  );

  command('stop', 'end the lesson: keep your work, and heal the sandbox').action(
    async (_: PlaceOptions, self: Command) => (await tutorFor(self)).stop(),
  );
}
