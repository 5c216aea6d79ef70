import { readdirSync, readFileSync } from 'node:fs';
import { Client } from 'pg';
import { freePort } from '../../dist/tools/sandbox';
import { PASSWORD, urlAt } from '../faults/rig/postgres';
import { Scratch, UNPRIVILEGED } from '../faults/rig/scratch';
import { within } from '../faults/rig/timing';
import { ServerProcess } from '../support/server-process';

const VERSIONS = '/usr/lib/postgresql';
const at = (port) => `127.0.0.1:${port}`;

/** Patroni's defaults, but it fails over within 10 s instead of 30, and to a standby of any lag. */
const TIMING = { ttl: 10, loop_wait: 2, retry_timeout: 4, maximum_lag_on_failover: 2 ** 30 };

/** One Patroni, whose port is that of its REST API, and the PostgreSQL that it runs. */
class Node extends ServerProcess {
  constructor(
    private readonly scratch,
    readonly name,
    readonly databasePort,
    etcdPort,
  ) {
    const configuration = (port) => ({
      scope: 'wallet',
      name,
      restapi: { listen: at(port), connect_address: at(port) },
      etcd3: { host: at(etcdPort) },
      watchdog: { mode: 'off' },
      bootstrap: {
        dcs: TIMING,
        initdb: [{ encoding: 'UTF8' }, { auth: 'scram-sha-256' }, 'no-locale', 'no-sync'],
      },
      postgresql: {
        listen: at(databasePort),
        connect_address: at(databasePort),
        bin_dir: `${VERSIONS}/${readdirSync(VERSIONS).sort().at(-1)}/bin`,
        data_dir: scratch.path(name),
        pgpass: scratch.path(`${name}.pgpass`),
        parameters: { unix_socket_directories: scratch.folder },
        basebackup: [{ checkpoint: 'fast' }],
        authentication: {
          superuser: { username: 'postgres', password: PASSWORD },
          replication: { username: 'replicator', password: PASSWORD },
        },
      },
    });
    super(scratch.path(`${name}.log`), (port) => ({
      command: ['patroni', scratch.write(`${name}.yml`, JSON.stringify(configuration(port)))],
      cwd: scratch.folder,
      ...UNPRIVILEGED,
    }));
  }

  /** `role` is `primary` or `replica`. HAProxy asks the same question. */
  untilIs(role) {
    return within(90, async () => (await fetch(`${this.url}/${role}`)).ok);
  }

  /** As the superuser, on a connection of its own. */
  async rows(text, database = 'wallet') {
    const url = urlAt('127.0.0.1', this.databasePort, database).replace('wallet', 'postgres');
    const client = new Client(url).on('error', () => {});
    await client.connect();
    return (await client.query(text).finally(() => client.end())).rows;
  }

  /** From now on the standby receives nothing, though it stays connected. */
  async freezeWalSender() {
    const [{ pid }] = await this.rows('SELECT pid FROM pg_stat_replication');
    process.kill(pid, 'SIGSTOP');
  }

  /** Kills Patroni and every process of its PostgreSQL, as a power cut would. */
  async powerOff() {
    await this.stop('SIGKILL');
    try {
      const pid = parseInt(readFileSync(this.scratch.path(`${this.name}/postmaster.pid`), 'utf8'));
      process.kill(pid, 'SIGSTOP');
      const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ');
      for (const each of [...children, pid]) process.kill(Number(each), 'SIGKILL');
    } catch (error) {
      if (!['ENOENT', 'ESRCH'].includes(error.code)) throw error;
    }
  }
}

/** etcd, two Patroni nodes in the default asynchronous mode, and HAProxy in front of the leader. */
export class PatroniCluster {
  leader: Node;
  standby: Node;
  private readonly scratch = new Scratch();
  private etcd;
  private haproxy;

  get url() {
    return urlAt('127.0.0.1', this.haproxy.port);
  }

  /** Names both nodes, and does not go through HAProxy. */
  get multiHostUrl() {
    const hosts = [this.leader, this.standby].map(({ databasePort }) => at(databasePort));
    return `postgres://wallet:${PASSWORD}@${hosts}/wallet?target_session_attrs=read-write`;
  }

  async start() {
    await this.startEtcd();
    this.leader = new Node(this.scratch, 'first', await freePort(), this.etcd.port);
    await this.leader.start();
    await this.leader.untilIs('primary');
    await this.leader.rows(`CREATE ROLE wallet LOGIN PASSWORD '${PASSWORD}'`, 'postgres');
    await this.leader.rows('CREATE DATABASE wallet OWNER wallet', 'postgres');

    this.standby = new Node(this.scratch, 'second', await freePort(), this.etcd.port);
    await this.standby.start();
    await this.standby.untilIs('replica');
    const streaming = `SELECT FROM pg_stat_replication WHERE state = 'streaming' AND sync_state = 'async'`;
    await within(60, async () => (await this.leader.rows(streaming)).length === 1);
    await this.startHaproxy();
  }

  async stop() {
    await Promise.all([this.haproxy?.stop(), this.leader?.powerOff(), this.standby?.powerOff()]);
    await this.etcd?.stop();
    this.scratch.remove();
  }

  private async startEtcd() {
    const peer = `http://${at(await freePort())}`;
    this.etcd = new ServerProcess(this.scratch.path('etcd.log'), (port) => ({
      command: [
        'etcd',
        `--listen-client-urls=http://${at(port)}`,
        `--advertise-client-urls=http://${at(port)}`,
        `--listen-peer-urls=${peer}`,
        `--initial-advertise-peer-urls=${peer}`,
        `--initial-cluster=default=${peer}`,
      ],
      cwd: this.scratch.folder,
    }));
    await this.etcd.start();
  }

  /** It sends each connection to the node whose Patroni says that it is the primary. */
  private async startHaproxy() {
    const server = ({ name, databasePort, port }) =>
      `server ${name} ${at(databasePort)} check port ${port}`;
    const configuration = (port) => `listen primary
  bind ${at(port)}
  mode tcp
  maxconn 200
  timeout connect 4s
  timeout client 30m
  timeout server 30m
  timeout check 5s
  option httpchk GET /primary
  default-server inter 500ms fall 3 rise 2 on-marked-down shutdown-sessions
  ${server(this.leader)}
  ${server(this.standby)}
`;
    this.haproxy = new ServerProcess(this.scratch.path('haproxy.log'), (port) => ({
      command: ['/usr/sbin/haproxy', '-f', this.scratch.write('haproxy.cfg', configuration(port))],
    }));
    await this.haproxy.start();
    // HAProxy begins with both servers up.
    await within(30, () => this.haproxy.log().includes('primary/second is DOWN'));
  }
}
