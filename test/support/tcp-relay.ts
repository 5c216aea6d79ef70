import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** Stands between the service and a real server, and can cut or freeze the line. */
export async function relayTo(targetUrl) {
  const { hostname, port } = new URL(targetUrl);
  const sockets = new Set();
  let state = 'up';

  const server = createServer((client) => {
    if (state === 'down') return client.destroy();
    const target = connect(Number(port || 5432), hostname);
    for (const [from, to] of [
      [client, target],
      [target, client],
    ]) {
      sockets.add(from);
      from.on('data', (bytes) => state === 'up' && to.write(bytes));
      from.on('error', () => to.destroy()).on('close', () => to.destroy());
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const url = new URL(targetUrl);
  url.host = `127.0.0.1:${server.address().port}`;
  const set = (next) => {
    state = next;
    if (next !== 'frozen') for (const socket of sockets) socket.destroy();
  };
  return {
    url: url.href,
    set,
    close() {
      set('down');
      server.close();
    },
  };
}
