// kafkajs stays at 2.2.3: in 2.2.4 each connection wakes the process every millisecond, and newer Nodes warn of it.
import { Kafka, logLevel, Partitioners } from 'kafkajs';
import { SEND_TIMEOUT_MS, type Sender } from './sender.js';

/** Enough for a topic that the broker has only just made, and has yet to find a leader for. */
const RETRY = { retries: 3, initialRetryTime: 100 };

export async function kafkaSender(brokers: string[], topic: string): Promise<Sender> {
  const timeouts = { connectionTimeout: SEND_TIMEOUT_MS, requestTimeout: SEND_TIMEOUT_MS };
  const kafka = new Kafka({ clientId: 'tarmac', brokers, ...timeouts, retry: RETRY, logLevel: logLevel.NOTHING });
  const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
  await producer.connect().catch(async (error: unknown) => {
    await producer.disconnect();
    throw error;
  });
  return {
    send: async (value) => void (await producer.send({ topic, acks: 1, messages: [{ value }] })),
    close: () => producer.disconnect(),
  };
}
