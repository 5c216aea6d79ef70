import { once } from 'node:events';
import { connect } from 'node:net';
import { cpuMilliseconds } from '../test/support/server-process.js';

const CONNECTIONS = 32;

export function requestBytes(method, path, headers, body = '') {
  const lines = Object.entries({
    host: '127.0.0.1',
    'content-length': Buffer.byteLength(body),
    ...headers,
  }).map(([name, value]) => `${name}: ${value}\r\n`);
  return Buffer.from(`${method} ${path} HTTP/1.1\r\n${lines.join('')}\r\n${body}`);
}

/**
 * Sends each of `calls` once, one at a time on each connection, then checks every answer. Requests
 * are built before the clock starts and answers read after it stops, on bare sockets: this process
 * shares two cores with what it measures, and an HTTP client would take half of one.
 */
export async function measure(servers, calls, rig) {
  const sockets = Array.from({ length: CONNECTIONS }, (_, n) =>
    connect(servers[n % servers.length].port, '127.0.0.1'),
  );
  await Promise.all(sockets.map((socket) => once(socket.setNoDelay(), 'connect')));
  const answers = new Array(calls.length);
  const latencies = new Float64Array(calls.length);
  let next = 0;

  const readCosts = async () => ({
    cpuMicroseconds: servers.reduce((sum, { child }) => sum + 1000 * cpuMilliseconds(child), 0),
    ...(await rig.databaseCosts()),
  });
  const before = await readCosts();
  const started = performance.now();
  await Promise.all(
    sockets.map(async (socket) => {
      const exchange = exchangeOn(socket);
      for (let n = next++; n < calls.length; n = next++) {
        const sent = performance.now();
        answers[n] = await exchange(calls[n].bytes);
        latencies[n] = performance.now() - sent;
      }
      socket.destroy();
    }),
  );
  const seconds = (performance.now() - started) / 1000;
  const costs = Object.entries(await readCosts()).map(([name, total]) => [
    name,
    (total - before[name]) / calls.length,
  ]);

  for (const [n, answer] of answers.entries()) {
    const [head, body] = answer.split('\r\n\r\n');
    const header = (name) => new RegExp(`^${name}: (.*)`, 'im').exec(head)?.[1];
    if (!head.startsWith('HTTP/1.1 200') || !calls[n].isRight(JSON.parse(body), body, header)) {
      throw new Error(`A wrong answer:\n${answer}`);
    }
  }
  return {
    rate: calls.length / seconds,
    p99: latencies.sort()[Math.floor(calls.length * 0.99)],
    ...Object.fromEntries(costs),
  };
}

export function exchangeOn(socket) {
  let waiting;
  let received = '';
  socket.on('data', (bytes) => {
    received += bytes.toString('latin1');
    const length = /content-length: (\d+)/i.exec(received)?.[1];
    if (received.length !== received.indexOf('\r\n\r\n') + 4 + Number(length)) return;
    waiting.resolve(received);
    received = '';
  });
  socket.on('error', (error) => waiting?.reject(error));
  const failClosed = () => waiting?.reject(new Error('The server closed the connection.'));
  socket.on('close', failClosed);

  return (bytes) =>
    new Promise((resolve, reject) => {
      waiting = { resolve, reject };
      if (socket.writable) socket.write(bytes);
      else failClosed();
    });
}
