import { connect } from 'amqp-connection-manager';
import type { ConfirmChannel } from 'amqplib';
import type { Intake, StopCollecting } from './intake.js';

const PREFETCH = 8;

export function collectFromRabbit(urls: string[], queue: string, intake: Intake): StopCollecting {
  async function consume(channel: ConfirmChannel): Promise<void> {
    // Just as Zipkin declares it, or the broker would refuse whichever of the two comes second.
    await channel.assertQueue(queue, { durable: true });
    await channel.prefetch(PREFETCH);
    await channel.consume(queue, (message) => {
      // No message means that the queue was deleted.
      const handled = message ? intake.take(message.content).then(() => channel.ack(message)) : consume(channel);
      handled.catch((error: unknown) => intake.lost(error));
    });
    intake.connected();
  }

  const connection = connect(urls, { reconnectTimeInSeconds: 1, heartbeatIntervalInSeconds: 10 });
  connection.on('disconnect', ({ err }) => intake.lost(err)).on('connectFailed', ({ err }) => intake.lost(err));
  connection.createChannel({ setup: consume }).on('error', (error) => intake.lost(error));
  return () => connection.close();
}
