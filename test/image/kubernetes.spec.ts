// Applies deploy/kubernetes to a real API server. It needs etcd, kube-apiserver and kubectl on PATH.

import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '../../dist/tools/sandbox';
import { CHECKOUT, run } from '../package/consumer';
import { expectCancelTokenToWork, withSurroundings } from '../package/deployment';
import { BIN, cli, useFolder } from '../support';
import { ServerProcess } from '../support/server-process';
import { ApiServer } from './api-server';

const overlay = useFolder();
const cluster = new ApiServer(useFolder());
const kubectl = (...args: string[]) => cluster.kubectl('--namespace=wallet', ...args);
const get = async (what: string) => JSON.parse(await kubectl('get', what, '--output=json'));

/** Applies an overlay like the one in the manual. An unknown field or any warning is an error. */
function apply(newTag: string, patches = []) {
  const kustomization = {
    namespace: 'wallet',
    resources: ['base'],
    images: [{ name: 'mpp-authorization-service', newName: 'registry.example/mpp-auth', newTag }],
    secretGenerator: [{ name: 'mpp-auth', envs: ['secret.env'] }],
    patches,
  };
  writeFileSync(join(overlay, 'kustomization.yaml'), JSON.stringify(kustomization));
  return kubectl('apply', '--kustomize', overlay, '--validate=strict', '--warnings-as-errors');
}

beforeAll(async () => {
  cpSync(join(CHECKOUT, 'deploy/kubernetes'), join(overlay, 'base'), { recursive: true });
  writeFileSync(join(overlay, 'secret.env'), await run(`node "${BIN}" keygen`, overlay));
  await cluster.start();
  await kubectl('create', 'namespace', 'wallet');
  await kubectl('label', 'namespace', 'wallet', 'pod-security.kubernetes.io/warn=restricted');
  await apply('first');
});
afterAll(() => cluster.stop());

it('gives every pod the image, the Secret, a memory limit and a read-only file system', async () => {
  const [secret] = (await get('secrets')).items;
  const { items } = await get('deployments,jobs');

  expect(items).toHaveLength(3);
  for (const { spec } of items) {
    expect(spec.template.spec.containers).toMatchObject([
      {
        image: 'registry.example/mpp-auth:first',
        envFrom: [{ secretRef: { name: secret.metadata.name } }],
        resources: { limits: { memory: expect.any(String) } },
        securityContext: { readOnlyRootFilesystem: true },
      },
    ]);
  }
});

it.each(['public', 'internal'])(
  'selects only the %s pods for their Service and budget',
  async (role) => {
    const { labels } = (await get(`deployment/mpp-auth-${role}`)).spec.template.metadata;

    expect(labels).toMatchObject({ 'app.kubernetes.io/component': role });
    expect((await get(`service/mpp-auth-${role}`)).spec.selector).toEqual(labels);
    expect((await get(`pdb/mpp-auth-${role}`)).spec.selector.matchLabels).toEqual(labels);
  },
);

it("works when local processes are given the pods' arguments and settings", () =>
  withSurroundings(async ({ settings, callersOf }) => {
    const servers: ServerProcess[] = [];

    async function containerOf(workload: string) {
      const [container] = (await get(workload)).spec.template.spec.containers;
      const env = Object.fromEntries(container.env.map(({ name, value }) => [name, value]));
      return { ...container, env: { ...settings, ...env } };
    }

    async function serve(role: string) {
      const { args, env, ports, ...container } = await containerOf(`deployment/mpp-auth-${role}`);
      expect(ports).toContainEqual(
        expect.objectContaining({ name: 'metrics', containerPort: Number(env.METRICS_PORT) }),
      );
      const METRICS_PORT = String(await freePort());
      const server = new ServerProcess(join(overlay, `${role}.log`), (PORT) => ({
        command: [process.execPath, BIN, ...args],
        cwd: overlay,
        env: { ...env, PORT, METRICS_PORT },
      }));
      servers.push(server);
      await server.start();

      for (const probe of ['startupProbe', 'livenessProbe', 'readinessProbe']) {
        const { path, port } = container[probe].httpGet;
        // The kubelet calls the pod's own address, which may be of either family.
        for (const host of ['127.0.0.1', '[::1]']) {
          const { status } = await fetch(`http://${host}:${METRICS_PORT}${path}`);
          expect([probe, port, status]).toEqual([probe, 'metrics', 200]);
        }
      }
      return server.url;
    }

    try {
      const job = await containerOf('job/mpp-auth-migrate');
      expect(await cli(job.args, job.env)).toMatchObject({ code: 0 });
      const callers = callersOf(await serve('public'));
      await expect(callers.bind()).rejects.toThrow('404');

      Object.assign(callers, { internalUrl: await serve('internal') });
      await expectCancelTokenToWork(callers);
    } finally {
      await Promise.all(servers.map((server) => server.stop()));
    }
  }));

it('keeps to the conditions for a rolling restart', async () => {
  const { spec } = (await get('deployment/mpp-auth-public')).spec.template;
  const [{ env, readinessProbe }] = spec.containers;
  const delay = Number(env.find(({ name }) => name === 'SHUTDOWN_DELAY_SECONDS').value);

  expect(delay).toBeGreaterThan(readinessProbe.periodSeconds * readinessProbe.failureThreshold);
  expect(spec.terminationGracePeriodSeconds).toBeGreaterThanOrEqual(delay + 15);
});

it('takes a new release once the old Job is deleted', async () => {
  await kubectl('delete', 'job', 'mpp-auth-migrate', '--ignore-not-found');

  expect(await apply('second')).toContain('job.batch/mpp-auth-migrate created');
});

it('would be refused if a pod ran as root, so the security check is really on', async () => {
  const patch = [
    { op: 'replace', path: '/spec/template/spec/securityContext/runAsUser', value: 0 },
  ];
  const asRoot = { target: { kind: 'Deployment' }, patch: JSON.stringify(patch) };

  await expect(apply('second', [asRoot])).rejects.toThrow('violate PodSecurity');
});
