import { useQuery } from '@tanstack/preact-query';
import { act } from './actions';
import { answerTo, GET, POST, withId } from './api';
import type { BulkFilter, RevocationJob } from './api-types';
import { Badge, Pending, Quote } from './parts';
import { author, counted, type Label, when } from './wording';

const STATES: Record<RevocationJob['state'], Label> = {
  RUNNING: { label: 'Running', tone: 'warning' },
  DONE: { label: 'Done', tone: 'good' },
  CANCELED: { label: 'Stopped', tone: 'plain' },
};

const readJobs = async (query: { state?: 'RUNNING'; limit: number }) =>
  (await answerTo(GET('/internal/v1/revocation-jobs', { params: { query } }))).items;

/** Shows each running job, however old it is. It is empty if there are no jobs to show. */
export function JobList({ title, withEnded = false }: { title: string; withEnded?: boolean }) {
  const jobs = useQuery({
    queryKey: ['jobs', withEnded],
    async queryFn() {
      const running = await readJobs({ state: 'RUNNING', limit: 200 });
      const latest = withEnded ? await readJobs({ limit: 10 }) : [];
      return [...latest, ...running.filter((job) => !latest.some(({ id }) => id === job.id))];
    },
  });
  if (!jobs.data?.length) return <Pending query={jobs} what="The jobs" />;
  return (
    <section class="panel">
      <h2>{title}</h2>
      <ul class="jobs">
        {jobs.data.map((job) => (
          <Job key={job.id} job={job} />
        ))}
      </ul>
    </section>
  );
}

function Job({ job }: { job: RevocationJob }) {
  const stop = () =>
    act({
      subject: `The job for ${subjectOf(job)}`,
      doing: 'Stopping the job…',
      failed: 'The job was not stopped',
      unknown: 'It is not known whether the job was stopped',
      async run() {
        const { changed, canceledBy } = await answerTo(
          POST('/internal/v1/revocation-jobs/{id}/cancel', withId(job.id)),
        );
        const earlier = canceledBy ? `been stopped by ${canceledBy}` : 'finished';
        return { changed, text: changed ? 'Stopped the job.' : `The job had already ${earlier}.` };
      },
    });
  const isRunning = job.state === 'RUNNING';
  return (
    <li>
      <div class="title">
        <b>
          <bdi>{subjectOf(job)}</bdi>
        </b>
        <Badge {...STATES[job.state]} />
      </div>
      {/* A running count changes too often to read out. */}
      <p aria-live={isRunning ? 'off' : 'polite'}>{progressOf(job)}</p>
      {isRunning && (
        <div class="running">
          <progress aria-label="Revoked" value={job.revoked} max={job.revoked + job.remaining} />
          <button onClick={stop}>Stop</button>
        </div>
      )}
      {job.stalled && (
        <p class="note warning">
          The job is making no progress. Either no worker is running, or another database client has
          locked the records that are left. Tell whoever runs the service.
        </p>
      )}
      <p class="muted">
        {when(job.createdAt)} · <bdi>{author(job)}</bdi>
      </p>
      <Quote text={job.reason} />
    </li>
  );
}

export function subjectOf(job: BulkFilter | RevocationJob): string {
  const { customerId, authClientId, referenceMerchantId } = job;
  const parts = [
    customerId === '' ? 'An erased customer' : customerId && `Customer ${customerId}`,
    authClientId && `Client id ${authClientId}`,
    referenceMerchantId && `Shop ${referenceMerchantId}`,
  ];
  return parts.filter(Boolean).join(' · ');
}

function progressOf(job: RevocationJob): string {
  const { state, revoked, remaining } = job;
  if (state === 'RUNNING') {
    return `Revoked ${revoked.toLocaleString('en')} of ${(revoked + remaining).toLocaleString('en')}. The job goes on if you close this page.`;
  }
  const done = counted(revoked, 'authorization');
  if (state === 'CANCELED') {
    return `Stopped by ${job.canceledBy ?? ''} after ${done}, leaving ${remaining.toLocaleString('en')} unrevoked.`;
  }
  return revoked === 0 && job.unknownFields.length > 0
    ? 'Revoked nothing, because no authorization has this id. It may be mistyped.'
    : `Revoked ${done}, and none is left.`;
}
