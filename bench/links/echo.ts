// The target: `node echo.js <port>` sends back what it gets.
import { createServer } from 'node:net';

createServer({ noDelay: true }, (socket) => socket.on('error', () => {}).pipe(socket)).listen(
  Number(process.argv[2]),
  '127.0.0.1',
  () => console.log('listening'),
);
