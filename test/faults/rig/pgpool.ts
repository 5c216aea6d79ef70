import { ServerProcess } from '../../support/server-process';
import { freePort } from '../../../dist/tools/sandbox';
import { PASSWORD, urlAt } from './postgres';
import { Scratch, UNPRIVILEGED } from './scratch';

/** Pgpool-II in front of a cluster. If it balances the load, every plain read goes to the standby. */
export class Pgpool extends ServerProcess {
  private readonly scratch: Scratch;

  static async start({ primary, standby }, settings) {
    const backends = [primary, standby].map(({ host, port }, n) => ({
      [`backend_hostname${n}`]: host,
      [`backend_port${n}`]: port,
      [`backend_weight${n}`]: n,
    }));
    return new Pgpool(Object.assign({ pcp_port: await freePort() }, ...backends, settings)).start();
  }

  private constructor(settings) {
    const scratch = new Scratch();
    const configuration = (port) =>
      Object.entries({
        backend_clustering_mode: 'streaming_replication',
        listen_addresses: '127.0.0.1',
        pcp_listen_addresses: '127.0.0.1',
        port,
        socket_dir: scratch.folder,
        pcp_socket_dir: scratch.folder,
        logdir: scratch.folder,
        memqcache_oiddir: scratch.folder,
        pid_file_name: scratch.path('pgpool.pid'),
        pool_passwd: scratch.write('pool_passwd', `wallet:TEXT${PASSWORD}\n`),
        sr_check_user: 'postgres',
        sr_check_password: PASSWORD,
        ...settings,
      })
        .map(([name, value]) => `${name} = '${value}'\n`)
        .join('');
    super(scratch.path('pgpool.log'), (port) => ({
      command: [
        ...['/usr/sbin/pgpool', '-n', '-F', scratch.write('pcp.conf', '')],
        ...['-f', scratch.write('pgpool.conf', configuration(port))],
      ],
      cwd: scratch.folder,
      env: { HOME: scratch.folder },
      ...UNPRIVILEGED,
    }));
    this.scratch = scratch;
  }

  get url() {
    return urlAt('127.0.0.1', this.port);
  }

  async discard() {
    // SIGKILL would leave its child processes running.
    await this.stop('SIGQUIT');
    this.scratch.remove();
  }
}
