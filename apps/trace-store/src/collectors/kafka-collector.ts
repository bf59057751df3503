import { type Consumer, Kafka, logLevel } from 'kafkajs';
import type { Clock } from '#libs/core';
import type { CollectorSettings } from './collector-settings.js';
import type { Intake, StopCollecting } from './intake.js';

const RETRY_MS = 1000;

/** The group waits for a member that was killed until its session ends. A stop waits for the current fetch. */
const TIMING = { sessionTimeout: 10_000, maxWaitTimeInMs: 500 };

export function collectFromKafka(
  brokers: string[],
  { topic, groupId }: CollectorSettings['kafka'],
  intake: Intake,
  clock: Clock,
): StopCollecting {
  const retry = { retries: 1, restartOnFailure: () => Promise.resolve(false) };
  const kafka = new Kafka({ clientId: 'tarmac', brokers, retry, logLevel: logLevel.NOTHING });
  let current: Consumer | undefined;
  let stopTimer = (): void => {};

  /** The driver restarts a consumer after some failures only, so each one here is used until its first. */
  function startOver(failed: Consumer, error: unknown): void {
    failed.disconnect().catch(() => {});
    if (failed !== current) return;
    current = undefined;
    intake.lost(error);
    stopTimer = clock.after(RETRY_MS, start);
  }

  async function consume(consumer: Consumer): Promise<void> {
    consumer.on('consumer.fetch', () => consumer === current && intake.connected());
    consumer.on('consumer.crash', ({ payload }) => startOver(consumer, payload.error));
    await consumer.connect();
    await consumer.subscribe({ topic, fromBeginning: true });
    await consumer.run({ eachMessage: ({ message }) => intake.take(message.value ?? Buffer.alloc(0)) });
  }

  function start(): void {
    const consumer = (current = kafka.consumer({ groupId, retry, ...TIMING }));
    consume(consumer).catch((error: unknown) => startOver(consumer, error));
  }

  start();
  return async () => {
    const last = current;
    current = undefined;
    stopTimer();
    await last?.disconnect();
  };
}
