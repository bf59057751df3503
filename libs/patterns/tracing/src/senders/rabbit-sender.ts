import { type ChannelModel, connect } from 'amqplib';
import { Refused, SEND_TIMEOUT_MS, type Sender } from './sender.js';

/** Heartbeats also end a connection whose broker no longer answers a goodbye. */
const HEARTBEAT = '?heartbeat=5';

/** A mandatory message that no queue takes comes back, and is counted as dropped. */
const MESSAGE = { contentType: 'application/json', mandatory: true };

function connectToFirst([url, ...others]: readonly string[]): Promise<ChannelModel> {
  const connecting = connect(`${url}${HEARTBEAT}`, { timeout: SEND_TIMEOUT_MS });
  return others.length > 0 ? connecting.catch(() => connectToFirst(others)) : connecting;
}

/** As with Zipkin's own sender, the queue is the collector's to make: one that nobody empties would grow for ever. */
export async function rabbitSender(urls: readonly string[], queue: string): Promise<Sender> {
  const connection = await connectToFirst(urls);
  // The next message reports it.
  connection.on('error', () => {});
  const channel = await connection.createConfirmChannel();
  let isReturned = false;
  channel.on('error', () => {}).on('return', () => (isReturned = true));
  return {
    async send(body) {
      channel.sendToQueue(queue, Buffer.from(body), MESSAGE);
      await channel.waitForConfirms();
      if (!isReturned) return;
      isReturned = false;
      throw new Refused('the queue does not exist. Its collector makes it');
    },
    close: () => connection.close(),
  };
}
