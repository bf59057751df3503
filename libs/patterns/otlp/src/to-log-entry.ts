import { shortTraceId } from '#libs/tracing';
import { shown, textOf, textsOf } from './attributes.js';
import { isSpanId, isTraceId } from './ids.js';
import { MAX_NAME_LENGTH, MAX_STACK_LINES } from './limits.js';
import type { LogRecord, Scope } from './wire/messages.js';
import { SEVERITIES } from './wire/schema.js';

type Level = (typeof SEVERITIES)[number];

/** As for the platform's own messages. */
const LONGEST_MESSAGE = 4000;
const LONGEST_STACK = 64 * 1024;
const STACK = 'exception.stacktrace';
/** What SDKs add to every record: its place in the source, and copies of its ids. */
const NOISE = /^(code\.|thread\.|otel[A-Z]|(trace_id|span_id|trace_flags)$)/;
const OTHER_LEVEL_NAMES: Readonly<Record<string, Level>> = { WARNING: 'WARN', CRITICAL: 'FATAL', SEVERE: 'ERROR' };

/** A log record in the platform's terms. Its texts may hold any character, so whoever writes them must escape them. */
export interface LogEntry {
  readonly level: Level;
  readonly logger: string;
  /** The message, and then the lines of its stack trace. */
  readonly lines: readonly string[];
  /** The ids are empty outside a trace. */
  readonly traceId: string;
  readonly spanId: string;
  readonly epochMs?: number;
}

function levelOf({ severityNumber = 0, severityText = '' }: LogRecord): Level {
  const name = severityText.toUpperCase();
  const named = SEVERITIES.find((level) => level === name) ?? OTHER_LEVEL_NAMES[name];
  return SEVERITIES[Math.floor((severityNumber - 1) / 4)] ?? named ?? 'INFO';
}

/** Python names the cause last and most others first, so a long stack loses its middle. */
function stackOf({ attributes }: LogRecord): string[] {
  const stack = textOf(attributes?.find(({ key }) => key === STACK)?.value, LONGEST_STACK);
  const lines = stack.split(/\r?\n/).filter((line) => line.trim() !== '');
  const surplus = lines.length - MAX_STACK_LINES + 1;
  if (surplus > 1) lines.splice(MAX_STACK_LINES / 2, surplus, `... ${surplus} more lines`);
  return lines.map((line) => `    ${line.replaceAll('\t', '  ')}`);
}

export function toLogEntry(record: LogRecord, scope: Scope = {}): LogEntry {
  const { traceId, spanId, body, eventName = '' } = record;
  const attributes = textsOf(record.attributes?.filter(({ key = '' }) => key !== STACK && !NOISE.test(key)));
  const pairs = [...attributes].map(([key, value]) => `${key}=${/^[^\s"]+$/.test(value) ? value : `"${value}"`}`);
  const words = [shown(eventName, MAX_NAME_LENGTH), textOf(body, LONGEST_MESSAGE).trimEnd(), ...pairs];
  const nanoseconds = record.timeUnixNano || record.observedTimeUnixNano;
  return {
    level: levelOf(record),
    logger: shown(scope.name || 'program', MAX_NAME_LENGTH),
    lines: [words.filter((word) => word !== '').join(' '), ...stackOf(record)],
    traceId: isTraceId(traceId) ? shortTraceId(traceId) : '',
    spanId: isTraceId(traceId) && isSpanId(spanId) ? spanId : '',
    epochMs: nanoseconds ? Number(nanoseconds / 1_000_000n) : undefined,
  };
}
