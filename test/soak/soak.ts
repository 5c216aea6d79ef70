import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Cluster } from '../faults/rig/cluster';
import { Fleet } from '../faults/rig/fleet';
import { Postgres } from '../faults/rig/postgres';
import { residentMegabytes } from '../support/server-process';
import { Clients } from './clients';
import { faultsFor } from './faults';
import { isLeaving, Ledger } from './ledger';
import { startNeighbours } from './neighbours';

/** A run that gets nowhere for this long has failed. */
const STALL_SECONDS = 180;
/** A fault that loses commits lets up to so many unbindings pass before it strikes. */
const MOST_LOST = 2000;

/** Two instances, a primary with its standby, a journal, and clients that unbind through faults. */
export class Soak {
  readonly cluster = new Cluster();
  readonly journal = new Postgres();
  readonly fleet = new Fleet(
    join(__dirname, '../faults/leaking-instance.js'),
    () => new Date(Date.now() - (Date.now() % 1000)),
  );
  readonly ledger: Ledger;
  clients: Clients;
  /** How often each fault struck. */
  readonly faults = {};
  /** How many acknowledged unbindings each restore and each lossy failover took from the database. */
  readonly losses = [];
  readonly memory = {};
  readonly neighbours = { 'Transactions leaked': 0, 'Rows locked for 4 s': 0 };

  constructor(
    unbindings,
    private readonly say,
  ) {
    this.ledger = new Ledger(unbindings);
    this.fleet.hear = (notice) => this.ledger.noteHeard(notice);
    // Kept, they would live just long enough to be costly to collect.
    this.fleet.alipay.on('exchange', () => (this.fleet.alipay.exchanges.length = 0));
    reuseSignatures(this.fleet.alipay.signer);
  }

  async prepare() {
    const { cluster, fleet, ledger } = this;
    await cluster.startPrimary({ shared_buffers: '512MB' });
    await fleet.prepare({
      ...cluster.environment,
      JOURNAL_DATABASE_URL: await this.journal.create(),
      NODE_ENV: 'production',
      LOG_LEVEL: 'warn',
    });
    await fleet.mustRun(['migrate']);
    await ledger.writeCsv(fleet.scratch.path('records.csv'));
    await fleet.mustRun(['import', 'records.csv']);
    await cluster.primary.query('VACUUM ANALYZE');
    await ledger.learnIds(cluster.primary);
    await cluster.addStandby();
    await fleet.startInstances();
    this.clients = new Clients(fleet, ledger);
  }

  /** Throws if it stalls or is told to stop. What was done until then can still be audited. */
  async drive(signal) {
    const { counts, size } = this.ledger;
    const faults = faultsFor(size);
    const gap = size / (faults.length + 1);
    this.clients.allowed = 1.5 * gap;
    const traffic = this.clients.unbindAll();
    const stopNeighbours = startNeighbours(this);
    let bulk;
    try {
      for (const [n, { name, prepare, strike }] of faults.entries()) {
        await this.until(() => counts.told >= Math.floor((n + 1) * gap), signal);
        const prepared = await prepare?.(this);
        // Traffic is held back for the faults to come, or a short run would be over before them.
        this.clients.allowed += gap;
        this.memory['At the first fault'] ??= this.megabytes();
        this.say(name);
        // The bulk revocation runs through the first fault.
        if (n === 0) bulk = this.clients.revokeLeavingMerchant();
        if (prepare) await this.untilUnbound(Math.min(gap / 4, MOST_LOST), signal);
        await strike(this, prepared);
        this.faults[name] = (this.faults[name] ?? 0) + 1;
        await this.clients.retryLatest(500);
      }
      await this.until(() => counts.told === size, signal);
      this.memory['At the end'] = this.megabytes();
    } finally {
      this.clients.stop();
      await Promise.all([traffic, bulk, stopNeighbours()]);
    }
  }

  /** Waits for every notice that is queued. */
  drain() {
    const pending = `SELECT FROM deliveries WHERE status = 'PENDING' LIMIT 1`;
    return this.until(async () => (await this.cluster.primary.query(pending)).length === 0);
  }

  async stop() {
    await this.fleet.stop();
    await this.cluster.stop();
    await this.journal.discard();
  }

  /** Waits for unbindings that begin from now on. */
  private untilUnbound(count, signal) {
    const { next } = this.clients;
    const told = this.ledger.told.subarray(next, next + Math.ceil(count));
    return this.until(() => told.every((isTold, n) => isTold || isLeaving(next + n)), signal);
  }

  private async until(isDone, signal = undefined) {
    const progress = () => this.ledger.counts.told + this.ledger.counts.heard;
    let last = { progress: progress(), at: Date.now() };
    while (!(await isDone())) {
      if (progress() > last.progress) last = { progress: progress(), at: Date.now() };
      if (Date.now() > last.at + STALL_SECONDS * 1000) {
        throw new Error(`Nothing has moved for ${STALL_SECONDS} s.`);
      }
      signal?.throwIfAborted();
      const dead = this.fleet.instances.find(({ child }) => child.exitCode ?? child.signalCode);
      if (dead) throw new Error(`An instance died by itself:\n${dead.log().slice(-2000)}`);
      await sleep(200);
    }
  }

  private megabytes() {
    return this.fleet.instances.map(({ child }) => residentMegabytes(child));
  }
}

/** The simulator's clock shows whole seconds, so its answers repeat, and need signing only once. */
function reuseSignatures(signer) {
  const sign = signer.sign.bind(signer);
  const latest = new Map();
  signer.sign = (envelope) => {
    const { path, time, body } = envelope;
    if (latest.get(path)?.content !== time + body) {
      latest.set(path, { content: time + body, signature: sign(envelope) });
    }
    return latest.get(path).signature;
  };
}
