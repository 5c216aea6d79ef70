import type { VNode } from 'preact';
import { useContext, useLayoutEffect } from 'preact/hooks';
import { dismissSuccesses } from './actions';
import { ActivityPage } from './activity-page';
import {
  ACTIVITY,
  addressOf,
  type Filter,
  OVERVIEW,
  PARKED,
  PRIVACY,
  REVOKE_ALL,
  SEARCH,
  useAddress,
} from './addresses';
import { DeliveriesPage, isDeliveriesPath } from './deliveries-page';
import { Messages } from './messages';
import { OverviewPage } from './overview-page';
import { Heading } from './parts';
import { PrivacyPage } from './privacy-page';
import { RecordPage } from './record-page';
import { type Holder, RevokeAllPage } from './revoke-all-page';
import { SearchPage } from './search-page';
import { type Role, Staff, useRole } from './staff';

const RECORD = /^#\/authorizations\/([\da-f-]{36})(?:\/revoke-all\/(customerId|authClientId))?$/i;

const MENU: [href: string, label: string, role: Role][] = [
  [SEARCH, 'Search', 'support'],
  [OVERVIEW, 'Overview', 'operate'],
  [ACTIVITY, 'Activity', 'operate'],
  [PARKED, 'Deliveries', 'operate'],
  [REVOKE_ALL, 'Revoke all', 'operate'],
  [PRIVACY, 'Privacy', 'privacy'],
];

/** Returns the page at a path, and the entry of the menu whose role it needs. */
function route(path: string, filter: Filter): [page: VNode, entry?: string] {
  const [, id, holder] = RECORD.exec(path) ?? [];
  if (holder) return [<RevokeAllPage recordId={id} holder={holder as Holder} />, REVOKE_ALL];
  if (id) return [<RecordPage id={id} />, SEARCH];
  if (isDeliveriesPath(path)) return [<DeliveriesPage path={path} filter={filter} />, PARKED];
  const pages: Record<string, VNode> = {
    [SEARCH]: <SearchPage />,
    [OVERVIEW]: <OverviewPage filter={filter} />,
    [ACTIVITY]: <ActivityPage filter={filter} />,
    [REVOKE_ALL]: <RevokeAllPage />,
    [PRIVACY]: <PrivacyPage />,
  };
  return [pages[path] ?? <NoSuchPage />, path];
}

export function App({ onSignOut }: { onSignOut: () => void }) {
  const { operator, roles } = useContext(Staff);
  const { address, path, filter } = useAddress();
  useLayoutEffect(dismissSuccesses, [address]);
  const home = roles.includes('support') ? SEARCH : roles.includes('operate') ? PARKED : PRIVACY;
  const [page, entry] = route(path === SEARCH ? home : path, filter);
  const [, , needed] = MENU.find(([href]) => href === entry) ?? [];
  return (
    <>
      <header class="bar">
        <b>Auto Debit support</b>
        <nav aria-label="Console">
          {MENU.filter(([, , role]) => roles.includes(role)).map(([href, label]) => (
            <a key={href} href={href} aria-current={href === entry ? 'page' : undefined}>
              {label}
            </a>
          ))}
        </nav>
        <p class="me">
          <bdi title={operator ?? ''}>{operator}</bdi>
          <span class="muted">{roles.join(', ')}</span>
        </p>
        <button onClick={onSignOut}>Sign out</button>
      </header>
      <main key={address} class="page">
        {needed && !roles.includes(needed) ? (
          <MissingRole role={needed} authorizationId={RECORD.exec(path)?.[1]} />
        ) : (
          page
        )}
      </main>
      <Messages />
    </>
  );
}

function NoSuchPage() {
  return (
    <>
      <Heading title="There is no such page" />
      <p>The link may have been cut short.</p>
    </>
  );
}

function MissingRole({ role, authorizationId }: { role: Role; authorizationId?: string }) {
  return (
    <>
      <Heading title="You cannot open this page" />
      <p>
        It needs the role <b>{role}</b>. Pass its link to a colleague who has that, or ask an
        administrator.
      </p>
      {useRole('operate') && authorizationId && (
        <p>
          You can see this record's{' '}
          <a href={addressOf(PARKED, { authorizationId })}>parked deliveries</a> and{' '}
          <a href={addressOf(ACTIVITY, { authorizationId })}>activity</a>.
        </p>
      )}
    </>
  );
}
