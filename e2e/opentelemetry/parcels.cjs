// A Node service on OpenTelemetry's own SDK, which the OTEL_* variables alone set up.
// `GET /<anything>` calls the cost service and publishes an event, which the service then consumes and logs.
const { logs, SeverityNumber } = require('@opentelemetry/api-logs');
const { AmqplibInstrumentation } = require('@opentelemetry/instrumentation-amqplib');
const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
const { NodeSDK } = require('@opentelemetry/sdk-node');

new NodeSDK({ instrumentations: [new HttpInstrumentation(), new AmqplibInstrumentation()] }).start();

const amqp = require('amqplib');
const http = require('node:http');

const { AMQP_URL, OTEL_SERVICE_NAME: name, PORT, TARMAC_SERVICES_URL } = process.env;
const log = logs.getLogger('parcels');

async function main() {
  const channel = await (await amqp.connect(AMQP_URL)).createChannel();
  await channel.assertQueue(`${name}.sent`);
  await channel.consume(`${name}.sent`, (message) => {
    log.emit({ severityNumber: SeverityNumber.WARN, body: `${message.content} is late`, attributes: { token: 'x1' } });
    channel.ack(message);
  });
  const server = http.createServer((request, response) => {
    http.get(`${TARMAC_SERVICES_URL}/direct-flight-cost-service/direct-flight-costs/1`, (reply) => {
      channel.sendToQueue(`${name}.sent`, Buffer.from(request.url.slice(1)));
      reply.pipe(response.writeHead(reply.statusCode));
    });
  });
  server.listen(PORT, '127.0.0.1');
}

void main();
