import { filter, firstValueFrom, throwError, timeout } from 'rxjs';
import { type LinkState, PUBLISH_TIMEOUT_MS } from '#libs/bus';
import type { Health, Logger } from '#libs/core';
import type { Broker } from './broker.js';

const NOT_YET: LinkState = { problem: 'it is not connected yet' };

/** Follows the connection to the broker, for the log, the health check and those who wait for it. */
export class Connection {
  private state: LinkState = NOT_YET;
  private isClosed = false;

  constructor(
    readonly broker: Broker,
    private readonly log: Logger,
  ) {
    broker.link.subscribe((state) => this.onState(state));
  }

  /** Never `DOWN`: a service can take requests while its events wait or are lost. */
  health(): Health {
    return 'where' in this.state
      ? { status: 'UP', details: { broker: this.state.where } }
      : { status: 'UNKNOWN', details: { error: this.state.problem } };
  }

  /** Rejects if the broker is still away after a few seconds. */
  async untilUp(): Promise<void> {
    const giveUp = (): Error => new Error('problem' in this.state ? this.state.problem : 'it is not connected');
    const up = this.broker.link.pipe(filter((state) => 'where' in state));
    await firstValueFrom(up.pipe(timeout({ first: PUBLISH_TIMEOUT_MS, with: () => throwError(giveUp) })));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.broker.close();
  }

  /** A broker that starts together with its service is often a little later, and that is no cause for a warning. */
  private onState(state: LinkState): void {
    const before = this.state;
    this.state = state;
    if (this.isClosed) return;
    if ('where' in state) this.log.info(`Events go through ${state.where}`);
    else if ('where' in before) this.log.warn(`No events go out or come in until the broker is back: ${state.problem}`);
    else if (before === NOT_YET) this.log.info(`Waiting for the broker of events: ${state.problem}`);
  }
}
