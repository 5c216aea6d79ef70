import { randomUUID } from 'node:crypto';
import { DataSource } from 'typeorm';
import { sql, useService } from '../../support';

let service;
useService((started) => (service = started));

const ask = (body) =>
  service.asInternal('support', 'POST', '/internal/v1/authorizations/search', body);
const idsFor = async (term) => (await ask({ term })).body.items.map(({ id }) => id);

it('finds a record by any of its ids or tokens, and by nothing else', async () => {
  const ids = {
    customerId: randomUUID(),
    authClientId: 'a-client',
    referenceMerchantId: 'a-merchant',
    referenceAgreementId: 'an-agreement',
    accessToken: randomUUID(),
  };
  const binding = await service.bind(ids);
  const { accessToken, refreshToken } = await service.refresh(binding);
  const inCapitals = [binding.id, ids.customerId].map((id) => id.toUpperCase());

  for (const term of [
    binding.id,
    accessToken,
    refreshToken,
    ...Object.values(ids),
    ...inCapitals,
  ]) {
    expect(await idsFor(term)).toEqual([binding.id]);
  }
  for (const term of ['Lantern Music', 'a-%', "' OR true --", randomUUID()]) {
    expect(await idsFor(term)).toEqual([]);
  }
});

it('finds a record by what people paste', async () => {
  const accessToken = `${'t'.repeat(126)}==`;
  const { id, customerId, refreshToken } = await service.bind({ accessToken });
  const reference = id.slice(-6).toUpperCase();
  for (const term of [
    `"${accessToken}"`,
    `“${refreshToken}”`,
    `Bearer ${accessToken}`,
    `Authorization: Bearer ${accessToken}`,
    `'authorization: bearer ${accessToken}'`,
    `  "accessToken": "${accessToken}",`,
    `refresh_token=${refreshToken}`,
    `\u200E'${customerId}'`,
    `${customerId} Reference`,
    `${customerId}\nReference ${reference}`,
    `${customerId}, reference: ${reference}`,
    `Reference ${reference} ${customerId}`,
  ]) {
    expect([term, await idsFor(term)]).toEqual([term, [id]]);
  }
  expect(await idsFor(`${customerId} Reference 000000`)).toEqual([]);

  const quoted = await service.bind({ customerId: '"quoted"' });
  expect(await idsFor('"quoted"')).toEqual([quoted.id]);
  await service.asInternal('privacy', 'POST', '/internal/v1/customers/erase', {
    customerId,
    reason: 'asked',
  });
  await service.settle();
  expect(await idsFor('""')).toEqual([]);
});

it('pages through matches of several kinds, newest first and each once', async () => {
  const term = 'shared';
  const ids = [];
  for (const fields of [
    { customerId: term },
    { referenceMerchantId: term, authClientId: term },
    { referenceAgreementId: term },
    { customerId: term, referenceMerchantId: term },
    { authClientId: term },
  ]) {
    service.clock.advance({ seconds: 1 });
    ids.unshift((await service.bind(fields)).id);
  }

  const pages = [];
  let cursor;
  do {
    const { body } = await ask({ term, limit: 2, cursor });
    pages.push(body.items.map(({ id }) => id));
    cursor = body.nextCursor;
  } while (cursor);
  expect(pages).toEqual([ids.slice(0, 2), ids.slice(2, 4), ids.slice(4)]);
});

it("reads a big merchant's old records from its index, not by passing all newer ones", async () => {
  await sql(
    service,
    `INSERT INTO authorizations (id, customer_id, auth_client_id, reference_merchant_id,
       merchant_name, scopes, encryption_key_id, sealed_tokens, access_token_expiry_time, created_at)
     SELECT lpad(to_hex(n), 32, '0')::uuid, n, merchant, merchant, 'Shop', '{}', 'k', '', now(), now()
     FROM generate_series(1, 10000) AS n, coalesce(CASE WHEN n < 4000 THEN 'old' END, 'new') AS merchant`,
  );
  await sql(service, 'ANALYZE authorizations');
  const logged = jest.spyOn(service.app.get(DataSource).logger, 'logQuery');
  expect(await idsFor('old')).toHaveLength(50);
  await service.asInternal('support', 'GET', '/internal/v1/authorizations?authClientId=old');
  // A worker may read a record by its id meanwhile, but only the searches sort.
  const queries = logged.mock.calls.filter(([text]) =>
    /FROM "authorizations".*ORDER BY/.test(text),
  );
  logged.mockRestore();

  const plans = [];
  for (const [text, values] of queries) plans.push(await sql(service, `EXPLAIN ${text}`, values));
  expect(JSON.stringify(plans)).not.toContain('authorizations_pkey');
  expect(JSON.stringify(plans)).toMatch(/by_merchant.*by_reference_merchant.*by_merchant/);
});

it.each([
  [{}, 'accessToken or term is required'],
  [{ term: 'a', accessToken: 'a' }, 'but not both'],
  [{ term: ' ' }, 'term must not be empty'],
  [{ term: 'x'.repeat(257) }, 'term must be at most 256 characters'],
  [{ term: 'a', cursor: 'b' }, 'cursor must be'],
])('refuses %j', async (body, detail) => {
  expect(await ask(body)).toMatchObject({
    status: 400,
    body: { detail: expect.stringContaining(detail) },
  });
});
