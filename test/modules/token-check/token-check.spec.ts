import { logsOf, useService } from '../../support';

let service;
useService((started) => (service = started));

// A query string sends the call past the fast path, to the controller.
describe.each(['', '?through=controller'])('POST /tokens/check%s', (query) => {
  const check = async (body) =>
    (await service.asInternal('check', 'POST', `/internal/v1/tokens/check${query}`, body)).body;
  const countOf = async (result) => {
    const metrics = await (await fetch(`${service.url}/metrics`)).text();
    return Number(new RegExp(`mpp_token_checks_total{result="${result}"} (\\d+)`).exec(metrics)[1]);
  };

  it.each([
    ['ACTIVE', { referenceMerchantId: 'M0001' }],
    ['WRONG_CLIENT', { referenceMerchantId: 'M0002' }],
    ['MISSING_SCOPE', { scope: 'OTHER' }],
  ])('logs one line with the payment, the record and %s, and counts it', async (result, fields) => {
    const { id, accessToken } = await service.bind();
    const [before, paymentRequestId] = [await countOf(result), `pay-${id}`];

    expect((await check({ accessToken, paymentRequestId, ...fields })).reason ?? 'ACTIVE').toBe(
      result,
    );
    expect(await countOf(result)).toBe(before + 1);
    const logged = logsOf(service).filter((line) => line.paymentRequestId === paymentRequestId);
    expect(logged).toMatchObject([{ msg: 'request', authorizationId: id, check: result }]);
  });
});
