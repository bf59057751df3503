import { type Command, InvalidArgumentError, Option } from 'commander';
import { loopbackUrl } from '../arguments.js';
import { placeOf } from '../control/place.js';
import type { LoadOptions } from './load.js';

function onlyOnce(text: string, earlier: string | undefined): string {
  if (earlier === undefined) return text;
  throw new InvalidArgumentError('Vary one setting at a time.');
}

/** `command` is `tarmac load`. The code behind it is read only when it runs, so other commands start no slower. */
export function describeLoad(command: Command): void {
  command
    .option('--list', 'describe the shipped scenarios')
    .option('--compare', 'run it with its protection off, then on, into one report')
    .addOption(new Option('--unprotected', 'run it with its protection off').conflicts('compare'))
    .option('--variant <name>', "run only this one of the scenario's variants")
    .option('--vary <app:key=a,b,c>', 'run it once for each value of a setting, into one report', onlyOnce)
    .option('--find-limit', 'find the highest rate at which its expectations hold, and what gives way')
    .option('--json', 'print the result as JSON')
    .option('--report <file>', 'where to write the HTML report (default: in reports/ of the data folder)')
    .option('--junit <file>', 'also write JUnit XML, with a test case for each expectation')
    .addOption(
      new Option('--k6', 'print it as a k6 script, and run nothing').conflicts([
        'list',
        'compare',
        'json',
        'report',
        'junit',
        'vary',
        'findLimit',
      ]),
    )
    .option('--gateway <url>', 'its gateway, with --console (default: the one that the console names)', loopbackUrl)
    .action(async (scenario: string | undefined, options: LoadOptions, self: Command) => {
      const { load } = await import('./load.js');
      process.exitCode = await load(placeOf(self), scenario, options);
    });
}
