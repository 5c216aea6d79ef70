import { isAcceptedNotice } from '../dist/tools/sandbox/index.js';

const GIVE_UP_MS = 120_000;

/**
 * Lets a paused worker send the notices that these revoked records owe, and times it until each
 * has been accepted and recorded. Pausing keeps the worker warm, and off the cores between rounds.
 * Nothing fails here, so a notice that arrives twice ends the run.
 */
export async function drain(worker, alipay, database, revoked) {
  const owed = new Set(revoked.map(({ accessToken }) => accessToken));
  let timer, wrong;
  const failure = (what) => {
    const end = worker.child.signalCode ?? worker.child.exitCode ?? 'running';
    return new Error(`${what}\nThe worker (${end}) logged:\n${worker.log().slice(-4000)}`);
  };
  const allAccepted = new Promise((resolve, reject) => {
    timer = setTimeout(() => reject(failure(`${owed.size} notices never came.`)), GIVE_UP_MS);
    alipay.on('exchange', (exchange) => {
      if (!isAcceptedNotice(exchange) || !owed.delete(exchange.request.accessToken)) {
        reject((wrong = failure(`A wrong or repeated notice: ${JSON.stringify(exchange)}`)));
      } else if (owed.size === 0) resolve();
    });
  });

  const started = performance.now();
  worker.child.kill('SIGCONT');
  try {
    await allAccepted;
    const pending = `SELECT FROM deliveries WHERE status = 'PENDING' LIMIT 1`;
    while ((await database.query(pending)).rowCount > 0) {
      if (performance.now() - started > GIVE_UP_MS) throw new Error('Notices stay pending.');
    }
    if (wrong) throw wrong;
    return { rate: revoked.length / ((performance.now() - started) / 1000) };
  } finally {
    clearTimeout(timer);
    worker.child.kill('SIGSTOP');
    alipay.removeAllListeners('exchange');
  }
}
