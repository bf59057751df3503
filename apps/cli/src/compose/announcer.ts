import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { withTypedCommands, WORDS } from '#libs/console-api';
import { type Cancellation, CodedError, messageOf, remove, sleep, systemClock } from '#libs/core';
import { ContainerRecords, LAUNCHER, NEST_APPS, OWN_SERVICES, TRACE_STORE } from '#libs/sandbox';
import { ProgramRecords } from '../programs/records.js';
import { DataFolder, DEFAULT_DATA_FOLDER } from '../state/data-folder.js';
import { Readiness } from '../supervisor/readiness.js';
import { newsLine, readyText } from '../supervisor/ready-lines.js';
import { CHECKOUT_MOUNT, EXEC_TARMAC, networkUrl, publishedUrl } from './environment.js';

/** The console's health check looks for it, so that `docker compose up --wait` waits for the whole sandbox. */
const READY_FILE = '/tmp/ready';
const LOOK_MS = 500;
const START_LIMIT_MS = 60_000;

/** Names the programs that were added for `tarmac up` in the checkout, and not for Compose. */
function notInContainers(): string[] {
  const here = ProgramRecords.ofCompose().names();
  const local = ProgramRecords.in(new DataFolder(join(CHECKOUT_MOUNT, DEFAULT_DATA_FOLDER))).names();
  return local
    .filter((name) => !here.includes(name))
    .map(
      (name) =>
        `${name} was added for \`npm start\`, and does not run here. \`${EXEC_TARMAC} add ${name} --dockerfile FILE\`, or --image or --url, adds it for Compose.`,
    );
}

/** Prints for all containers what `tarmac up` prints. The console's is the only one whose output Compose shows. */
export class Announcer {
  private readonly records: ContainerRecords;
  private readonly readiness: Readiness;
  private isReady = false;

  constructor(
    private readonly data: DataFolder,
    private readonly closing: Cancellation,
  ) {
    this.records = new ContainerRecords(data.run);
    this.readiness = new Readiness(networkUrl, closing);
  }

  async run(): Promise<void> {
    remove(READY_FILE);
    console.log('Starting the sandbox');
    if (this.data.hasLessonSettings) {
      console.log(`A lesson is still on, and its settings outrank yours. \`${EXEC_TARMAC} lesson stop\` ends it.`);
    }
    const relayNews = this.followNews();
    await this.untilReady();
    if (this.closing.reason) return;
    relayNews();
    this.isReady = true;
    const own = this.records.read().find(({ name, isRunning }) => name === OWN_SERVICES && isRunning);
    const isServed = (name: string): boolean =>
      own?.processes.some(({ app, program, state }) => app === name && (!program || state === 'running')) ?? false;
    console.log(readyText(publishedUrl, own?.apps.filter(isServed) ?? []));
    for (const line of notInContainers()) console.log(line);
    console.log('Its settings are in config/. Save a file there, and the apps take it up.');
    console.log(`Ctrl-C stops it. In another terminal, try \`${EXEC_TARMAC} kill cost-service\`.`);
    writeFileSync(READY_FILE, '');
  }

  /** Returns a function that prints what is due at once. */
  private followNews(): () => void {
    let from = this.data.logs.read({ app: LAUNCHER, tail: 0 }).positions;
    const relay = (): void => {
      const { lines, positions } = this.data.logs.read({ app: LAUNCHER, from });
      from = positions;
      for (const { text } of lines)
        console.log(newsLine(withTypedCommands(text, `${EXEC_TARMAC} ${WORDS}`), this.isReady));
    };
    this.closing.onCancel(systemClock.every(LOOK_MS, relay));
    return relay;
  }

  /** It cannot stop the other containers, so it says what is wrong, once, and goes on waiting. */
  private async untilReady(): Promise<void> {
    const { readiness } = this;
    for (let told = ''; !this.closing.reason; await sleep(systemClock, LOOK_MS)) {
      try {
        await readiness.checkConfigFiles(NEST_APPS, 'Mend it, and the start goes on.');
        if (this.isAnyStarting() && process.uptime() * 1000 < START_LIMIT_MS) continue;
        const excuse = await readiness.untilPageIsLive(this.data.hasLessonSettings);
        if (excuse && !this.haveAllStarted() && process.uptime() * 1000 < START_LIMIT_MS) continue;
        if (excuse) console.log(excuse);
        return await readiness.untilAnswering(TRACE_STORE, '/health');
      } catch (error) {
        // The config server is one of those that start just now.
        const isEarly = !(error instanceof CodedError) && process.uptime() * 1000 < START_LIMIT_MS;
        if (isEarly || this.closing.reason || messageOf(error) === told) continue;
        told = messageOf(error);
        console.log(`${told}\n\`docker compose ps --all\` and \`${EXEC_TARMAC} logs\` show more.`);
      }
    }
  }

  /** A container that is late has no record yet. */
  private haveAllStarted(): boolean {
    const started = this.records
      .read()
      .flatMap(({ isRunning, hasStarted, apps }) => (isRunning && hasStarted ? apps : []));
    return NEST_APPS.every(({ name, discovered }) => !discovered || started.includes(name));
  }

  private isAnyStarting(): boolean {
    return this.records.read().some(({ isRunning, hasStarted }) => isRunning && !hasStarted);
  }
}
