import createClient from 'openapi-fetch';
import type { paths, Schemas } from './api-types';
import { accessToken, renew } from './sign-in';
import { FIELD_NAMES } from './wording';

const DEADLINE_MS = 10_000;

export class ApiError extends Error {
  /** `status` is 0 when no whole answer came. */
  constructor(
    readonly status: number,
    readonly problem: Partial<Schemas['Problem']>,
  ) {
    const sentences = problem.errors?.map(
      ({ field, message }) => `The ${FIELD_NAMES[field] ?? field} ${message}.`,
    );
    super(sentences?.join(' ') ?? problem.detail ?? `The answer was HTTP ${status}.`);
  }
}

export const hasStatus = (error: unknown, ...statuses: number[]): boolean =>
  error instanceof ApiError && statuses.includes(error.status);

/** Whether a change that was asked for may have been made in spite of the error. */
export const isUncertain = (error: unknown): boolean =>
  error instanceof ApiError && (error.status === 0 || error.status >= 500);

/** Sends a request with the access token, and once more if the token had to be renewed. */
async function signedIn(request: Request): Promise<Response> {
  // A large CSV file takes minutes, so it has no deadline.
  const isFile = request.headers.get('accept') === 'text/csv';
  const attempt = () => {
    request.headers.set('authorization', `Bearer ${accessToken()}`);
    return fetch(request.clone(), { signal: isFile ? null : AbortSignal.timeout(DEADLINE_MS) });
  };
  const response = await attempt();
  return response.status === 401 && (await renew()) ? attempt() : response;
}

// The address is relative, so that it works behind a proxy's path prefix.
export const { GET, POST } = createClient<paths>({ baseUrl: '..', fetch: signedIn });

/** Returns the body of a successful answer to `GET` or `POST`, and otherwise throws an `ApiError`. */
export async function answerTo<Body>(
  request: Promise<{ data?: Body; error?: unknown; response: Response }>,
): Promise<Body> {
  const { data, error, response } = await request.catch(() => {
    throw new ApiError(0, { detail: 'The service did not answer, or its answer broke off.' });
  });
  if (data === undefined) throw new ApiError(response.status, Object(error) as object);
  return data;
}

export const withId = (id: string) => ({ params: { path: { id } } });
