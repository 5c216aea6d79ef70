// Sends token checks at a fixed rate, whether or not earlier ones have been answered. It runs in a
// thread of its own, so that the simulator's signing in the main thread cannot delay it.

import { once } from 'node:events';
import { connect } from 'node:net';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { exchangeOn } from './load.mjs';

/** Starts the checks. `during(work)` gives the p99 of those that were due while `work` ran. */
export async function startSteadyChecks({ port }, calls, perSecond) {
  const requests = calls.map(({ bytes }) => bytes.toString('latin1'));
  const thread = new Worker(import.meta.filename, { workerData: { port, requests, perSecond } });
  const endPhase = async () => {
    thread.postMessage('end of phase');
    return (await once(thread, 'message'))[0];
  };
  await once(thread, 'online');
  return {
    async during(work) {
      await endPhase();
      const started = performance.now();
      await work();
      return { seconds: (performance.now() - started) / 1000, ...(await endPhase()) };
    },
    stop: () => thread.terminate(),
  };
}

function sendForever({ port, requests, perSecond }) {
  let idle = [];
  let phase = [];

  /** The server closes a connection that stays idle, and a request on it would count as refused. */
  function openConnection() {
    const socket = connect(port, '127.0.0.1').setNoDelay();
    const exchange = exchangeOn(socket);
    socket.on('end', () => (idle = idle.filter((other) => other !== exchange)));
    return exchange;
  }

  /** The wait counts from when the check was due, so a late send counts against the server too. */
  async function check(request, dueAt) {
    const exchange = idle.pop() ?? openConnection();
    const answer = await exchange(request).catch(() => '');
    if (answer) idle.push(exchange);
    return { ms: performance.now() - dueAt, isRefused: !answer.includes('"active":true') };
  }

  const startedAt = performance.now();
  const dueAt = (n) => startedAt + (n * 1000) / perSecond;
  let sent = 0;
  setInterval(() => {
    for (; dueAt(sent) <= performance.now(); sent++) {
      phase.push(check(requests[sent % requests.length], dueAt(sent)));
    }
  }, 1);

  parentPort.on('message', async () => {
    const ended = phase;
    phase = [];
    const checks = await Promise.all(ended);
    const waits = Float64Array.from(checks, ({ ms }) => ms).sort();
    parentPort.postMessage({
      checks: checks.length,
      p99: waits[Math.floor(waits.length * 0.99)],
      refused: checks.filter(({ isRefused }) => isRefused).length,
    });
  });
}

if (!isMainThread) sendForever(workerData);
