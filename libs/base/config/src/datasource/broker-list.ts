import { z } from 'zod';
import { parsedText } from '../binding/parsed-text.js';

/** Kafka's own files put the name of a listener in front. */
const BROKER = /^(?:PLAINTEXT:\/\/)?(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i;

interface Broker {
  readonly host: string;
  readonly port?: number;
}

function parseBroker(text: string): Broker {
  const [, ipv6, host = ipv6, digits] = BROKER.exec(text.trim()) ?? [];
  const port = digits === undefined ? undefined : Number(digits);
  if (!host || port === 0 || (port ?? 0) > 65535) throw new Error('must look like host:port');
  return { host, port };
}

/** The members of a cluster of brokers, as a list or with commas between them. */
export const brokerList = z.array(parsedText(parseBroker));
