import { fetchJson, type JsonAnswer, NotJson } from '../shared/fetch-json';

/** What every call rejects with. */
export class Problem extends Error {
  constructor(
    /** Missing if no answer came. */
    readonly status?: number,
    readonly code?: string,
    /** The merchant's words when the merchant refused, or the wallet's when one of its rules did. */
    readonly reason?: string,
  ) {
    super(code);
    // A gateway's 401 has no code.
    if (status === 401) this.code = 'UNAUTHENTICATED';
  }
}

/** For `catch`: gives a problem as a value, and lets a mistake of ours go on. */
export function asProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  throw error;
}

/** Gives a successful answer, and rejects with a `Problem` otherwise. */
export async function request(url: string, options?: RequestInit): Promise<JsonAnswer> {
  const answer = await fetchJson(url, options).catch((error: unknown) => {
    throw new Problem(error instanceof NotJson ? error.status : undefined);
  });
  if (answer.ok) return answer;

  const { code, reason, refuseReason } = Object(answer.body) as Record<string, string | undefined>;
  throw new Problem(answer.status, code, reason ?? refuseReason);
}
