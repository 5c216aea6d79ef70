import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Pool } from 'pg';
import { migrate } from '../../src/platform';
import {
  AlipaySimulator,
  Callers,
  EmbeddedPostgres,
  environmentFor,
  generateCredentials,
  isAcceptedNotice,
} from '../../src/sandbox';
import { ServerProcess } from '../support/server-process';

/** Two `serve` processes, PostgreSQL, Redis and the simulator, all on loopback. */
export class Fleet {
  folder = mkdtempSync(join(tmpdir(), 'mpp-auth-faults-'));
  credentials = generateCredentials();
  alipay = new AlipaySimulator(this.credentials);
  postgres = new EmbeddedPostgres();
  redis = new ServerProcess(join(this.folder, 'redis.log'), (port) => ({
    command: ['redis-server', '--bind', '127.0.0.1', '--port', port, '--save', ''],
    cwd: this.folder,
  }));
  instances = ['a', 'b'].map(
    (name) =>
      new ServerProcess(join(this.folder, `${name}.log`), (PORT) => ({
        command: [process.execPath, join(__dirname, 'instance.js'), 'serve'],
        env: { ...this.environment, ...this.overrides, PORT },
        cwd: this.folder,
      })),
  );
  /** One for each instance. */
  callers;
  database;
  environment;
  overrides;
  /** Each authNotify that Alipay+ accepted, with the time. */
  notices = [];

  async start() {
    const databaseUrl = await this.postgres.start();
    await migrate(databaseUrl);
    this.database = new Pool({ connectionString: databaseUrl }).on('error', () => {});
    await this.redis.start();
    this.alipay.on('exchange', (exchange) => {
      if (isAcceptedNotice(exchange)) this.notices.push({ ...exchange.request, at: exchange.at });
    });
    this.environment = {
      ...environmentFor(this.credentials, databaseUrl, await this.alipay.start()),
      REDIS_URL: `redis://127.0.0.1:${this.redis.port}`,
      // The shortest that leaves a call to Alipay+ its 5 s. At 30 the runs would only be longer.
      DELIVERY_LEASE_SECONDS: '9',
    };
    await this.startInstances();
    this.callers = this.instances.map(({ url }) => new Callers(url, this.credentials, this.alipay));
  }

  /** Starts both instances, with these settings until the next start. */
  async startInstances(overrides = {}) {
    this.overrides = overrides;
    for (const instance of this.instances) await instance.start();
  }

  killInstances() {
    return Promise.all(this.instances.map((instance) => instance.stop('SIGKILL')));
  }

  async rows(text) {
    return (await this.database.query(text)).rows;
  }

  async countNotices(condition) {
    const [{ count }] = await this.rows(
      `SELECT count(*)::int FROM deliveries WHERE subscriber = 'auth-notify' AND ${condition}`,
    );
    return count;
  }

  async stop() {
    await this.killInstances();
    await this.redis.stop();
    await this.alipay.stop();
    await this.database.end();
    await this.postgres.discard();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
