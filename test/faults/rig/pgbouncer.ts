import { ServerProcess } from '../../support/server-process';
import { PASSWORD, urlAt } from './postgres';
import { Scratch, UNPRIVILEGED } from './scratch';

/**
 * PgBouncer in transaction mode. After a failed login it tries again in 1 s, and not in its usual 15,
 * so that a test waits for the service alone. Its other settings are the defaults.
 */
export class PgBouncer extends ServerProcess {
  private readonly scratch: Scratch;

  constructor(databaseUrl, connectQuery = undefined) {
    const scratch = new Scratch();
    const target = new URL(databaseUrl);
    const configuration = (port) => `[databases]
* = host=${target.hostname} port=${target.port} ${connectQuery ? `connect_query='${connectQuery}'` : ''}
[pgbouncer]
pool_mode = transaction
server_login_retry = 1
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_file = ${scratch.write('users', `"wallet" "${PASSWORD}"\n`)}
`;
    super(scratch.path('pgbouncer.log'), (port) => ({
      command: ['/usr/sbin/pgbouncer', scratch.write('pgbouncer.ini', configuration(port))],
      cwd: scratch.folder,
      ...UNPRIVILEGED,
    }));
    this.scratch = scratch;
  }

  get url() {
    return urlAt('127.0.0.1', this.port);
  }

  async discard() {
    await this.stop();
    this.scratch.remove();
  }
}
