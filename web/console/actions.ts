import { type Mutation, useMutationState } from '@tanstack/preact-query';
import { isUncertain } from './api';
import { queryClient } from './queries';

/** Something that a person has asked for. `Messages` shows how it went, whichever page is open. */
export interface Action {
  /** Names what it is done to. Only one action at a time runs for each subject. */
  subject: string;
  /** What to say while it runs. */
  doing: string;
  /** The title if it fails. */
  failed: string;
  /** The title if it fails, but may have made its change. A download has none. */
  unknown?: string;
  /** Resolves to what really happened. "Try again" calls it again, so it sends the same request. */
  run: () => Promise<Outcome | undefined>;
  stop?: () => void;
}

export interface Outcome {
  changed: boolean;
  text: string;
}

export type StartedAction = Mutation<Outcome | undefined, Error, Action>;

const cache = queryClient.getMutationCache();

export const startedActions = () => cache.getAll() as unknown as StartedAction[];

/** Runs an action, and then reads everything on the screen again if it may have changed. */
export function act(action: Action): void {
  const mutationKey = [action.subject];
  if (queryClient.isMutating({ mutationKey })) return;
  dismiss(action.subject);
  dismissSuccesses();
  cache
    .build(queryClient, {
      mutationKey,
      mutationFn: ({ run }: Action) => run(),
      onSettled: () => {
        if (action.unknown) void queryClient.invalidateQueries();
      },
    })
    .execute(action)
    // The failure is in the cache, where `Messages` finds it.
    .catch(() => undefined);
}

export function dismiss(subject: string): void {
  for (const each of cache.findAll({ mutationKey: [subject] })) cache.remove(each);
}

/** A failure stays until it is tried again or dismissed, so that nobody can miss it. */
export function dismissSuccesses(): void {
  for (const each of cache.findAll({ status: 'success' })) cache.remove(each);
}

/** Whether an action may have changed the subject, although no answer has said so. */
export function useIsInDoubt(subject: string): boolean {
  const states = useMutationState({ filters: { mutationKey: [subject] } });
  return states.some(({ error }) => isUncertain(error));
}
