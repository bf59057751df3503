import { Injectable } from '@nestjs/common';
import { Logs, Meters } from '#libs/nest';
import type { Call, Destinations, LogEntry } from '#libs/otlp';
import { Tracer, type ZipkinSpan } from '#libs/tracing';

/** Puts what the program reports where the sidecar's own spans, meters and log lines go. */
@Injectable()
export class ProgramTelemetry implements Destinations {
  private hasToldOfLevel = false;

  constructor(
    private readonly tracer: Tracer,
    private readonly meters: Meters,
    private readonly logs: Logs,
  ) {}

  span(span: ZipkinSpan): boolean {
    return this.tracer.forward(span);
  }

  call({ system, message, outcome }: Call): void {
    const counter = message
      ? this.meters.messagingCalls(system, message.destination, message.direction)
      : this.meters.databaseCalls(system);
    counter.count(outcome);
  }

  wantsLog({ logger, level }: LogEntry): boolean {
    if (this.logs.levels.allows(logger, level)) return true;
    if (!this.hasToldOfLevel) {
      const advice = `Set logging.level.${logger} to ${level} to see them`;
      this.logs.logger('otlp').info(`The program's ${level} records are left out of this log. ${advice}`);
    }
    this.hasToldOfLevel = true;
    return false;
  }

  log(entry: LogEntry): void {
    for (const line of entry.lines) this.logs.write(entry.level, entry.logger, line, undefined, entry);
  }
}
