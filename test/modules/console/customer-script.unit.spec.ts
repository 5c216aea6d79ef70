import { customerScript } from '../../../web/console/customer-script';

const PAY = ['AGREEMENT_PAY', 'USER_LOGIN_ID'];
const NO_PAY = ['USER_LOGIN_ID'];
const TIME = '2026-01-31T10:00:00Z';

/** What each state of Alipay+'s notice must say. No other state may say it. */
const NOTICES = {
  DELIVERED: 'Alipay+ has confirmed',
  PENDING: 'We keep sending it',
  FAILED: 'has to send it again',
  DISCARDED: 'has stopped sending it',
  NOT_SENT: 'cannot see here whether Alipay+ was told',
};

const revoked = (revocation) => ({
  status: 'REVOKED',
  renewable: false,
  revokedAt: TIME,
  revocation,
});
const STATES = [
  ...['ACTIVE', 'EXPIRED'].flatMap((status) =>
    [true, false].map((renewable) => ({ status, renewable, revokedAt: null, revocation: null })),
  ),
  ...Object.keys(NOTICES).map((authNotify) =>
    revoked({ authNotify, source: authNotify === 'NOT_SENT' ? 'IMPORT' : 'WALLET' }),
  ),
  // Retention ends an expired record without a revocation.
  revoked(null),
];

const KINDS_OF_OTHER = ['ACTIVE', 'EXPIRED'].flatMap((status) =>
  [PAY, NO_PAY].flatMap((scopes) =>
    [true, false].map((sameMerchant) => ({ status, scopes, sameMerchant })),
  ),
);
const SETS_OF_OTHERS = KINDS_OF_OTHER.reduce(
  (sets, other) => sets.flatMap((set) => [set, [...set, other]]),
  [[]],
);

function* combinationsOf(state) {
  for (const scopes of [PAY, NO_PAY]) {
    const facts = { ...state, scopes, accessTokenExpiryTime: TIME };
    for (const isInDoubt of [true, false]) {
      for (const otherLive of SETS_OF_OTHERS) yield { ...facts, isInDoubt, otherLive };
      if (state.revokedAt) yield { ...facts, isInDoubt, otherLive: [], erasedAt: TIME };
    }
  }
}

/** Each claim that the words can make, and whether it is true of these facts. */
function truthOf({ status, renewable, scopes, otherLive, erasedAt, revocation, isInDoubt }) {
  const isKnown = !isInDoubt || status === 'REVOKED';
  const pays = isKnown && scopes === PAY;
  const isOver = status === 'REVOKED' || (status === 'EXPIRED' && !renewable);
  const paying = otherLive.filter((other) => other.scopes === PAY);
  const has = (sameMerchant, wanted) =>
    paying.some((other) => other.sameMerchant === sameMerchant && other.status === wanted);
  const isOnlyOne = paying.length === 0 && !erasedAt;
  return {
    'cannot confirm that yet': !isKnown,
    'is active': isKnown && status === 'ACTIVE',
    'expired on': isKnown && status === 'EXPIRED',
    'cannot be renewed': isKnown && status === 'EXPIRED' && !renewable,
    'does not allow payments': isKnown && !pays,
    'The merchant can take payments with it': pays && status === 'ACTIVE',
    'may be able to renew': pays && status === 'EXPIRED' && renewable,
    'can no longer take payments': pays && isOver && isOnlyOne,
    'No payment can be taken with this one': pays && isOver && !isOnlyOne,
    'the merchant can still take payments': has(true, 'ACTIVE'),
    'the merchant could renew': has(true, 'EXPIRED') && !has(true, 'ACTIVE'),
    'That shop can take payments': has(false, 'ACTIVE'),
    'That shop could renew': has(false, 'EXPIRED') && !has(false, 'ACTIVE'),
    'have been erased': Boolean(erasedAt),
    ...Object.fromEntries(
      Object.entries(NOTICES).map(([notice, claim]) => [claim, revocation?.authNotify === notice]),
    ),
  };
}

it.each(STATES)(
  'says all that is true, and nothing false, in each combination with %j',
  (state) => {
    const wrong = [...combinationsOf(state)].flatMap((facts) => {
      const words = customerScript(facts);
      return Object.entries(truthOf(facts))
        .filter(([claim, isTrue]) => words.includes(claim) !== isTrue)
        .map(([claim]) => ({ claim, words, facts }));
    });
    expect(wrong.slice(0, 1)).toEqual([]);
  },
);

it.each([
  [{ source: 'MERCHANT' }, /^was ended at the merchant on \d+ \w+ 2026/],
  [{ source: 'WALLET' }, /^was ended in your wallet app on /],
  [{ source: 'BACK_OFFICE', operator: 'Mei' }, /^was ended by our support team on /],
  [{ source: 'BACK_OFFICE' }, /^was ended on our side on /],
  [{ source: 'IMPORT' }, /^has ended\. /],
])('says how it ended for %j', (origin, words) => {
  const [facts] = combinationsOf(revoked({ ...origin, authNotify: 'DELIVERED' }));
  expect(customerScript(facts)).toMatch(words);
});
