import type { Socket } from 'node:net';
import grpc, { type handleClientStreamingCall } from '@grpc/grpc-js';
import type { Collector } from '../collector.js';
import { MAX_BODY_BYTES, MAX_REQUESTS_AT_ONCE } from '../limits.js';
import { noMetrics, Refusal } from '../refusal.js';
import type { Signal } from '../wire/messages.js';
import { protobufEncoding } from '../wire/protobuf.js';

const PACKAGE = '/opentelemetry.proto.collector';
const METHODS = {
  traces: `${PACKAGE}.trace.v1.TraceService/Export`,
  logs: `${PACKAGE}.logs.v1.LogsService/Export`,
  metrics: `${PACKAGE}.metrics.v1.MetricsService/Export`,
} as const;

const asItIs = (bytes: Buffer): Buffer => bytes;

/** gRPC refuses a message past its limit by itself, and does not say why the call is over. */
const UNREAD = `A gRPC call ended unread. It was given up, or too large: the limit is ${MAX_BODY_BYTES} bytes`;

function exportOf(collector: Collector, signal: Signal | 'metrics'): handleClientStreamingCall<Buffer, Buffer> {
  return (call, answer) => {
    let isAnswered = false;
    const refuse = (error: unknown): void => {
      if (isAnswered) return;
      isAnswered = true;
      const { status, message } = collector.refuse(error);
      if (!call.cancelled) answer({ code: status.grpc, details: message });
    };
    // gRPC tells of every call's end in this way, also of one that was answered.
    const onOver = (task: () => void): void => void call.once('cancelled', task);
    try {
      onOver(collector.admit({ host: call.getHost() }));
    } catch (error) {
      return refuse(error);
    }
    if (signal === 'metrics') return refuse(noMetrics());

    onOver(() => isAnswered || refuse(new Refusal('TOO_LARGE', UNREAD)));
    call.once('end', () => isAnswered || refuse(new Refusal('MALFORMED', 'The call has no message')));
    call.once('data', (body: Buffer) => {
      try {
        const partial = collector.take(signal, protobufEncoding.decode(signal, body));
        isAnswered = true;
        answer(null, protobufEncoding.encodeReply(signal, partial));
      } catch (error) {
        refuse(error);
      }
    });
  };
}

/** OTLP over gRPC. Gives the function that serves a connection. */
export function otlpOverGrpc(collector: Collector): (socket: Socket) => void {
  const server = new grpc.Server({
    'grpc.max_receive_message_length': MAX_BODY_BYTES,
    'grpc.max_concurrent_streams': MAX_REQUESTS_AT_ONCE,
    'grpc.enable_channelz': 0,
  });
  for (const signal of ['traces', 'logs', 'metrics'] as const) {
    // On the wire a unary call is a stream of one message. Taken as a stream, it can be refused before it is read.
    server.register(METHODS[signal], exportOf(collector, signal), asItIs, asItIs, 'clientStream');
  }
  const injector = server.createConnectionInjector(grpc.ServerCredentials.createInsecure());
  return (socket) => injector.injectConnection(socket);
}
