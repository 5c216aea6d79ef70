import {
  callsTo,
  caseFile,
  CONSULT,
  noticesOf,
  PAST,
  times,
  until,
  useService,
  whileRowIsLocked,
  withInstance,
} from '../../support';

let service;
useService((started) => (service = started), { environment: { ALIPAY_TIMEOUT_MS: '1000' } });

const answerWith = (fields) => service.alipay.apis.set(CONSULT, () => fields);
const inMinutes = (minutes) => new Date(+service.clock.now() + minutes * 60_000).toISOString();

async function permitted(fields = {}) {
  const binding = await service.bind(fields);
  expect((await service.consult(binding)).body.allowUnbinding).toBe(true);
  return binding;
}

async function expectStillBound(binding, code, nextAction, unbinding = service.unbind(binding)) {
  expect(await unbinding).toMatchObject({ status: 409, body: { code, nextAction } });
  expect((await caseFile(service, binding)).revokedAt).toBeNull();
}

describe('the list and the detail', () => {
  it("show the customer's own authorizations, newest first, in pages, with no token", async () => {
    const { customerId, ...oldest } = await service.bind({ accessTokenExpiryTime: PAST });
    await service.revoke(await service.bind({ customerId }), 'complaint');
    await service.bind({ customerId });
    await service.bind();
    const list = async (query) =>
      (await service.asCustomer(customerId, 'GET', `/wallet/v1/authorizations?${query}`)).body;

    const first = await list('limit=2');
    const second = await list(`limit=2&cursor=${first.nextCursor}`);
    expect(first.items.map(({ status }) => status)).toEqual(['ACTIVE', 'REVOKED']);
    expect(second).toMatchObject({
      items: [{ id: oldest.id, status: 'EXPIRED' }],
      nextCursor: null,
    });
    expect((await list('status=ACTIVE')).items).toHaveLength(1);
    expect(JSON.stringify(second)).not.toContain(oldest.accessToken);
  });

  it.each(['GET ', 'POST /consultation', 'POST /unbind'])(
    "answer 404 for another customer's record, or a bad id: %s",
    async (route) => {
      const [method, suffix] = route.split(' ');
      const binding = await permitted();

      for (const [customerId, id] of [
        ['intruder', binding.id],
        [binding.customerId, 'null'],
        [binding.customerId, '%00'],
      ]) {
        const reply = await service.asCustomer(
          customerId,
          method,
          `/wallet/v1/authorizations/${id}${suffix}`,
        );
        expect(reply).toMatchObject({ status: 404, body: { code: 'AUTHORIZATION_NOT_FOUND' } });
        expect(reply.headers.get('content-type')).toContain('application/problem+json');
      }
      expect((await service.check(binding.accessToken)).active).toBe(true);
    },
  );

  it('lists the unrevoked, and says which of them a refresh can renew', async () => {
    const customerId = 'renewals';
    await service.cancelToken(await service.bind({ customerId }));
    for (const fields of [{}, { refreshToken: undefined }, { refreshTokenExpiryTime: PAST }]) {
      await service.bind({ customerId, accessTokenExpiryTime: PAST, ...fields });
    }
    const renewable = async (query) => {
      const { body } = await service.asCustomer(
        customerId,
        'GET',
        `/wallet/v1/authorizations${query}`,
      );
      return body.items.map((item) => item.renewable);
    };
    expect(await renewable('?status=UNREVOKED')).toEqual([false, false, true]);
    expect(await renewable('')).toEqual([false, false, true, false]);
  });
});

describe('when the merchant allows it', () => {
  it('consults with the three fields, unbinds, and notifies Alipay+', async () => {
    const binding = await service.bind();
    const { authClientId, referenceMerchantId, accessToken } = binding;

    expect((await service.consult(binding)).body).toEqual({
      allowUnbinding: true,
      expiresAt: inMinutes(30),
      nextAction: 'CONFIRM_UNBINDING',
    });
    expect(await service.unbind(binding)).toMatchObject({
      status: 200,
      body: { status: 'REVOKED' },
    });
    expect(callsTo(service, CONSULT, binding).map(({ request }) => request)).toEqual([
      { authClientId, referenceMerchantId, accessToken },
    ]);
    expect((await service.check(accessToken)).reason).toBe('REVOKED');
    await service.settle();
    expect(noticesOf(service, binding)).toEqual([
      { authorizationNotifyType: 'TOKEN_CANCELED', authClientId, accessToken },
    ]);
  });

  it('takes a JSON true too', async () => {
    answerWith({ allowUnbinding: true });
    expect((await service.unbind(await permitted())).status).toBe(200);
  });

  it('answers a repeat with the same record, also after the permission has lapsed', async () => {
    const binding = await permitted();
    const first = await service.unbind(binding);
    service.clock.advance({ minutes: 31 });

    expect(await service.unbind(binding)).toMatchObject({ status: 200, body: first.body });
    expect((await service.consult(binding)).body.code).toBe('AUTHORIZATION_REVOKED');
  });

  it('unbinds at 29:59, and asks to reopen the page at 30:01', async () => {
    const [early, late] = await times(2, () => permitted());

    service.clock.advance({ minutes: 29, seconds: 59 });
    expect((await service.unbind(early)).status).toBe(200);
    service.clock.advance({ seconds: 2 });
    await expectStillBound(late, 'CONSULTATION_REQUIRED', 'REOPEN_DETAILS');
  });

  it("does not let one authorization's permission unbind another", async () => {
    const { customerId } = await permitted();
    await expectStillBound(
      await service.bind({ customerId }),
      'CONSULTATION_REQUIRED',
      'REOPEN_DETAILS',
    );
  });

  it('wants a new consultation after a refresh', async () => {
    const binding = await permitted();
    await service.refresh(binding);
    await expectStillBound(binding, 'CONSULTATION_REQUIRED', 'REOPEN_DETAILS');
  });

  it('sends the user to the merchant if the token expires before the tap', async () => {
    const binding = await permitted({ accessTokenExpiryTime: inMinutes(5) });
    service.clock.advance({ minutes: 5 });
    await expectStillBound(binding, 'TOKEN_EXPIRED', 'GO_TO_MERCHANT');
  });

  it.each([
    [
      'the token expires',
      'TOKEN_EXPIRED',
      'GO_TO_MERCHANT',
      5,
      () => service.clock.advance({ minutes: 6 }),
    ],
    [
      'the permission lapses',
      'CONSULTATION_REQUIRED',
      'REOPEN_DETAILS',
      60,
      () => service.clock.advance({ minutes: 31 }),
    ],
    [
      'the record moves on',
      'CONSULTATION_REQUIRED',
      'REOPEN_DETAILS',
      60,
      (query, id) => query('UPDATE authorizations SET revision = revision + 1 WHERE id = $1', [id]),
    ],
  ])(
    'judges at the moment of the write: %s while it waits',
    async (_, code, nextAction, minutes, change) => {
      const binding = await permitted({ accessTokenExpiryTime: inMinutes(minutes) });
      let unbinding;
      await whileRowIsLocked(service, binding, async ({ untilSomeoneWaits, query }) => {
        unbinding = service.unbind(binding);
        await untilSomeoneWaits();
        await change(query, binding.id);
      });
      await expectStillBound(binding, code, nextAction, unbinding);
    },
  );
});

describe('when the merchant refuses', () => {
  it('reads the specification\'s sample, where "false" is false, and caches the refusal', async () => {
    const refuseReason = 'merchant not allow unbinding';
    const ids = { acquirerId: '102xxxxxxxxxxxx0001', pspId: '102xxxxxxxxxxxx0001' };
    answerWith({ ...ids, allowUnbinding: 'false', refuseReason });
    const binding = await service.bind({
      authClientId: '218882112121**',
      referenceMerchantId: '218882112121**',
      accessToken: '2810120412122ojsalksa***',
    });

    expect((await service.consult(binding)).body).toMatchObject({
      allowUnbinding: false,
      refuseReason,
      nextAction: 'GO_TO_MERCHANT',
    });
    await expectStillBound(binding, 'UNBINDING_REFUSED', 'GO_TO_MERCHANT');
    expect((await service.unbind(binding)).body.refuseReason).toBe(refuseReason);
    expect((await service.cancelToken(binding)).result.resultStatus).toBe('S');
  });

  it('withdraws an earlier permission', async () => {
    const binding = await permitted();
    answerWith({ allowUnbinding: 'false' });
    await service.consult(binding);
    await expectStillBound(binding, 'UNBINDING_REFUSED', 'GO_TO_MERCHANT');
  });

  it.each([
    ['true', 'false'],
    ['false', 'true'],
  ])('holds when a slow "%s" is overtaken by a quick "%s"', async (slow, quick) => {
    const binding = await service.bind();
    let release;
    answerWith(new Promise((resolve) => (release = resolve)));
    const first = service.consult(binding);
    await until(() => callsTo(service, CONSULT, binding).length);

    answerWith({ allowUnbinding: quick });
    await service.consult(binding);
    release({ allowUnbinding: slow });
    await first;
    await expectStillBound(binding, 'UNBINDING_REFUSED', 'GO_TO_MERCHANT');
  });
});

describe('when the merchant cannot be asked, allows nothing and withdraws a permission', () => {
  const behave = (behaviour) => [behaviour, () => (service.alipay.behaviour = behaviour)];
  const result = { resultStatus: 'F', resultCode: 'PROCESS_FAIL' };

  it.each([
    ...['unsigned', 'wrong-signature', 'unknown', 'fail', 'html', 'down', 'stall'].map(behave),
    ['S with no answer', () => answerWith({})],
    ['S with another word', () => answerWith({ allowUnbinding: 'yes' })],
    ['F with "true"', () => answerWith({ result, allowUnbinding: 'true' })],
  ])('%s', async (_, misbehave) => {
    const binding = await permitted();
    misbehave();

    expect(await service.consult(binding)).toMatchObject({
      status: 503,
      body: { code: 'CONSULTATION_UNAVAILABLE', nextAction: 'TRY_AGAIN' },
    });
    await expectStillBound(binding, 'CONSULTATION_REQUIRED', 'REOPEN_DETAILS');
  });
});

it.each([
  ['allows it', { allowUnbinding: 'true' }],
  ['refuses', { allowUnbinding: 'false' }],
  ['gives no answer', {}],
])(
  'says that a record was revoked while Alipay+ was asked, if the merchant %s',
  async (_, answer) => {
    const binding = await service.bind();
    service.alipay.apis.set(CONSULT, () => service.cancelToken(binding).then(() => answer));

    expect(await service.consult(binding)).toMatchObject({
      status: 409,
      body: { code: 'AUTHORIZATION_REVOKED' },
    });
  },
);

it('sends the holder of an expired token to the merchant without asking', async () => {
  const binding = await service.bind({ accessTokenExpiryTime: PAST });

  expect((await service.consult(binding)).body).toMatchObject({
    allowUnbinding: false,
    nextAction: 'GO_TO_MERCHANT',
  });
  await expectStillBound(binding, 'TOKEN_EXPIRED', 'GO_TO_MERCHANT');
  expect(callsTo(service, CONSULT, binding)).toEqual([]);
});

it('allows a customer 60 consultations a minute, on all instances together', () =>
  withInstance(service, {}, async (other) => {
    other.clock.advance({ seconds: (service.clock.now() - other.clock.now()) / 1000 });
    const binding = await service.bind();
    const replies = await times(64, (n) => (n % 2 ? service : other).consult(binding));
    const refused = replies.filter(({ status }) => status !== 200);

    expect(refused.map(({ status }) => status)).toEqual([429, 429, 429, 429]);
    expect(refused[0].headers.get('retry-after')).toBe('60');
    await permitted();
    service.clock.advance({ minutes: 1 });
    expect((await service.consult(binding)).status).toBe(200);
  }));

it('offers no unbinding without its cache, while the other ways work', () =>
  withInstance(service, { REDIS_URL: 'redis://127.0.0.1:1' }, async (cacheless) => {
    const binding = await cacheless.bind();

    expect((await cacheless.consult(binding)).body.code).toBe('CONSULTATION_UNAVAILABLE');
    expect((await cacheless.unbind(binding)).body.code).toBe('CONSULTATION_REQUIRED');
    expect((await cacheless.cancelToken(binding)).result.resultStatus).toBe('S');
  }));
