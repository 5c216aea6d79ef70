import { join } from 'node:path';
import { Pool } from 'pg';
import { EmbeddedPostgres } from '../../dist/tools/sandbox';
import { Fleet } from './rig/fleet';
import { Redis } from './rig/redis';

/** Two instances with a team's subscriber, on one PostgreSQL and one Redis. */
export class Site {
  fleet = new Fleet(join(__dirname, 'instance.js'));
  postgres = new EmbeddedPostgres();
  redis = new Redis();
  database;

  async start(settings = {}) {
    const DATABASE_URL = await this.postgres.start();
    this.database = new Pool({ connectionString: DATABASE_URL }).on('error', () => {});
    await this.redis.start();
    await this.fleet.start({ DATABASE_URL, REDIS_URL: this.redis.url, ...settings });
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
    await this.fleet.stop();
    await this.redis.discard();
    await this.database.end();
    await this.postgres.discard();
  }
}
