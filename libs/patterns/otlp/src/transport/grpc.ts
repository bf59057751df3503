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

function exportOf(collector: Collector, signal: Signal | 'metrics'): handleClientStreamingCall<Buffer, Buffer> {
  return (call, answer) => {
    const refuse = (error: unknown): void => {
      const { status, message } = collector.refuse(error);
      answer({ code: status.grpc, details: message });
    };
    try {
      // gRPC tells of every call's end in this way, also of one that was answered.
      call.once('cancelled', collector.admit({ host: call.getHost() }));
    } catch (error) {
      return refuse(error);
    }
    if (signal === 'metrics') return refuse(noMetrics());

    const noMessage = (): void => void (call.cancelled || refuse(new Refusal('MALFORMED', 'The call has no message')));
    call.once('end', noMessage).once('data', (body: Buffer) => {
      call.off('end', noMessage).pause();
      try {
        const partial = collector.take(signal, protobufEncoding.decode(signal, body));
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
