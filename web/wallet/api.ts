import type { Authorization } from './authorization';
import { Problem, request } from './problem';
import { jwt } from './sign-in';

const LARGEST_PAGE = 200;

interface Page {
  items: Authorization[];
  nextCursor: string | null;
}

interface Consultation {
  allowUnbinding: boolean;
  refuseReason?: string;
}

/** The list as it was last read, and the token that read it. */
let lastRead: { jwt?: string; all: Authorization[] } | undefined;

export const api = {
  get: (id: string) => call<Authorization>('GET', `/${id}`).then(remember),
  consult: (id: string) => call<Consultation>('POST', `/${id}/consultation`),

  async unbind(id: string): Promise<Authorization> {
    const authorization = await call<Authorization>('POST', `/${id}/unbind`);
    // Something on the way may answer 200 for us.
    if (authorization.status !== 'REVOKED') throw new Problem();
    return remember(authorization);
  },

  listUnrevoked: () => listEveryPage('&status=UNREVOKED'),

  async list(): Promise<Authorization[]> {
    lastRead = { jwt, all: await listEveryPage('') };
    return lastRead.all;
  },

  /** Gives nothing after a change of token, because the new one may be another customer's. */
  lastList: () => (lastRead?.jwt === jwt ? lastRead?.all : undefined),
};

/** Keeps the last list in step with a record that was read after it. */
function remember(record: Authorization): Authorization {
  if (lastRead) lastRead.all = lastRead.all.map((one) => (one.id === record.id ? record : one));
  return record;
}

async function listEveryPage(filter: string): Promise<Authorization[]> {
  const found: Authorization[] = [];
  let cursor: string | null = '';
  while (cursor !== null) {
    const after: string = cursor && `&cursor=${encodeURIComponent(cursor)}`;
    const page = await call<Page>('GET', `?limit=${LARGEST_PAGE}${filter}${after}`);
    found.push(...page.items);
    cursor = page.nextCursor;
  }
  return found;
}

async function call<T>(method: string, path: string): Promise<T> {
  // The wallet's rules give their reasons in this language.
  const headers: Record<string, string> = { 'accept-language': document.documentElement.lang };
  // Without a token, the wallet may still know the customer by a cookie.
  if (jwt) headers.authorization = `Bearer ${jwt}`;
  return (await request(`v1/authorizations${path}`, { method, headers })).body as T;
}
