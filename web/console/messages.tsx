import { useEffect, useState } from 'preact/hooks';
import { act, dismiss, type StartedAction, startedActions } from './actions';
import { hasStatus, isUncertain } from './api';
import { Failure, Loading, useFocus, Warning } from './parts';
import { queryClient } from './queries';
import { signIn } from './sign-in';
import { when } from './wording';

/** Data gets this old only while its tab is hidden, or while a request hangs or fails. */
const OLD_MS = 20_000;

/** Stays in view on every page. It says if the page is out of date, and how each action went. */
export function Messages() {
  const [, redraw] = useState({});
  useEffect(() => {
    const follow = ({ type }: { type: string }) => {
      if (type !== 'observerOptionsUpdated') redraw({});
    };
    queryClient.getQueryCache().subscribe(follow);
    queryClient.getMutationCache().subscribe(follow);
  }, []);

  const shown = queryClient.getQueryCache().findAll({ type: 'active' });
  const actions = startedActions();
  const isExpired = [...shown, ...actions].some(({ state }) => hasStatus(state.error, 401));
  const stale = shown.find(
    ({ state: { data, error, fetchStatus, dataUpdatedAt } }) =>
      data && (error ?? (fetchStatus === 'fetching' && Date.now() - dataUpdatedAt > OLD_MS)),
  )?.state;
  return (
    <section class="messages" aria-label="Messages">
      {actions.map((action) => (
        <ActionMessage key={action.mutationId} state={action.state} />
      ))}
      {isExpired && <Expired />}
      {stale && !isExpired && (
        <div class="note warning delayed" role="status">
          <div>
            <b>This may be out of date</b>
            <p>
              It was read on {when(stale.dataUpdatedAt)}. {stale.error?.message} The console keeps
              trying.
            </p>
          </div>
        </div>
      )}
    </section>
  );
}

function ActionMessage({ state }: Pick<StartedAction, 'state'>) {
  const { variables: action, data: outcome, error, status } = state;
  const message = useFocus<HTMLDivElement>(Boolean(outcome ?? error) && !hasStatus(error, 401));
  if (!action || (status === 'success' && !outcome)) return null;
  if (status === 'pending') {
    return (
      <div class="note delayed">
        <Loading>{action.doing}</Loading>
        {action.stop && <button onClick={action.stop}>Stop</button>}
      </div>
    );
  }
  const close = <button onClick={() => dismiss(action.subject)}>Dismiss</button>;
  const unknown = isUncertain(error) && action.unknown;
  return (
    <div ref={message} tabIndex={-1}>
      {error ? (
        <Failure
          error={error}
          title={unknown || action.failed}
          retry={() => act(action)}
          end={close}
        >
          <bdi>{action.subject}</bdi>. {unknown && 'It is safe to repeat.'}
        </Failure>
      ) : (
        <div class={`note ${outcome?.changed ? 'good' : 'warning'}`} role="status">
          <div>{outcome?.text}</div>
          {close}
        </div>
      )}
    </div>
  );
}

function Expired() {
  const [error, setError] = useState<Error>();
  const button = (
    <button ref={useFocus<HTMLButtonElement>()} onClick={() => void signIn().catch(setError)}>
      Sign in again
    </button>
  );
  return (
    <Warning title="Your sign-in has expired" end={button}>
      {error?.message ?? 'You will come back to this page, and what you have typed is kept.'}
    </Warning>
  );
}
