export interface JsonAnswer {
  ok: boolean;
  status: number;
  headers: Headers;
  body: unknown;
}

/** An answer came, but it is not JSON. It may be a proxy's own error page. */
export class NotJson extends Error {
  constructor(readonly status: number) {
    super(`The answer, an HTTP ${status}, is not JSON.`);
  }
}

/** Rejects unless a whole JSON answer, of any status, has come within the deadline. */
export async function fetchJson(
  url: string,
  request: RequestInit = {},
  deadlineMs = 10_000,
): Promise<JsonAnswer> {
  const deadline = new AbortController();
  const timer = setTimeout(() => {
    deadline.abort();
  }, deadlineMs);
  try {
    const response = await fetch(url, { ...request, signal: deadline.signal });
    const { ok, status, headers } = response;
    const text = await response.text();
    try {
      return { ok, status, headers, body: JSON.parse(text) };
    } catch {
      throw new NotJson(status);
    }
  } finally {
    clearTimeout(timer);
  }
}
