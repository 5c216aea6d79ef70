import type { BulkFilter, Schemas } from './api-types';
import { Confirmation } from './forms';
import { Quote } from './parts';
import { counted, FIELD_NAMES } from './wording';

/** What has been counted. Only this is ever revoked, whatever the form says by then. */
export type Plan = Schemas['RevocationPreview'] & { filter: BulkFilter; reason: string };

/** An unspent auth code counts, because it can still become an authorization. */
export function totalOf({ matched, authCodes }: Plan): number {
  return matched + authCodes;
}

/** Says whether the id is unknown, or known with nothing left. After a theft, that matters. */
export function nothingToRevoke({ filter, unknownFields }: Plan): string {
  const [unknown] = unknownFields as (keyof BulkFilter)[];
  if (unknown) {
    return `No authorization has the ${FIELD_NAMES[unknown] ?? unknown} “${filter[unknown] ?? ''}”. It may be mistyped, and nothing was revoked. An id must be whole, with its capitals.`;
  }
  return filter.referenceMerchantId
    ? 'There is nothing to revoke. Both ids are on record, but no unrevoked authorization has both.'
    : 'There is nothing to revoke. The id is on record, and all its authorizations have been revoked.';
}

interface Props {
  plan: Plan;
  onLimit: (referenceMerchantId: string) => void;
  onConfirm: () => void;
  setIsOpen: (isOpen: false) => void;
}

export function PlanConfirmation({ plan, onLimit, ...handlers }: Props) {
  const { filter, matched, authCodes, shops } = plan;
  const shopIds = new Set(shops.map((shop) => shop.referenceMerchantId));
  const isShared = !filter.customerId && shopIds.size > 1;
  const unlisted = shops.reduce((left, { count }) => left - count, matched);
  const affected = [
    matched > 0 && counted(matched, 'authorization'),
    authCodes > 0 && counted(authCodes, 'unspent auth code'),
  ];
  return (
    <Confirmation
      title={`Revoke ${affected.filter(Boolean).join(' and ')}?`}
      action={`Revoke ${totalOf(plan).toLocaleString('en')}`}
      {...handlers}
    >
      <p>
        That is every unrevoked authorization {authCodes > 0 && 'and unspent auth code '}of{' '}
        {filter.referenceMerchantId && (
          <>
            the shop <b>{filter.referenceMerchantId}</b> under{' '}
          </>
        )}
        {filter.customerId ? 'the customer' : 'the client id'}{' '}
        <b>{filter.customerId ?? filter.authClientId}</b>. No merchant is asked, and this cannot be
        undone.
      </p>
      {isShared && <p class="note warning">Several shops share this client id.</p>}
      {matched > 0 && (
        <ul class="shops" aria-label="Merchants" tabIndex={0}>
          {shops.map(({ referenceMerchantId, merchantName, count }) => (
            <li key={`${referenceMerchantId} ${merchantName}`}>
              <div>
                <bdi>{merchantName}</bdi>
                <p class="muted">{referenceMerchantId}</p>
              </div>
              <b>{count.toLocaleString('en')}</b>
              {isShared && (
                <button
                  type="button"
                  aria-label={`Only this shop: ${merchantName}`}
                  onClick={() => onLimit(referenceMerchantId)}
                >
                  Only this shop
                </button>
              )}
            </li>
          ))}
          {unlisted > 0 && <li>And {unlisted.toLocaleString('en')} more, with other shops.</li>}
        </ul>
      )}
      <p>This reason goes to Alipay+, and stays in the history under your name:</p>
      <Quote text={plan.reason} />
    </Confirmation>
  );
}
