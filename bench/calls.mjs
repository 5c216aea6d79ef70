import { ACQUIRER_ID, CLIENT_ID, PSP_ID } from '../dist/tools/sandbox/index.js';
import { requestBytes } from './load.mjs';
import { PER_CUSTOMER } from './records.mjs';

const JSON_BODY = { 'content-type': 'application/json' };

/** For each kind of call: the request about a record, and what its answer must say. */
export function callsBy(callers) {
  const { check: secret } = callers.credentials.apiKeys;
  const { signer } = callers.alipay;

  return {
    check: ({ accessToken, customerId }) => ({
      bytes: requestBytes(
        'POST',
        '/internal/v1/tokens/check',
        { ...JSON_BODY, authorization: `Bearer ${secret}` },
        JSON.stringify({ accessToken, paymentRequestId: `payment-${customerId}` }),
      ),
      isRight: (answer) => answer.active === true && answer.customerId === customerId,
    }),

    introspect: ({ accessToken, customerId }) => ({
      bytes: requestBytes(
        'POST',
        '/token/introspection',
        {
          'content-type': 'application/x-www-form-urlencoded',
          authorization: `Basic ${btoa(`payments:${secret}`)}`,
        },
        `token=${accessToken}&token_type_hint=access_token`,
      ),
      isRight: (answer) => answer.active === true && answer.sub === customerId,
    }),

    list: async ({ customerId }) => ({
      bytes: requestBytes('GET', '/wallet/v1/authorizations', {
        authorization: `Bearer ${await callers.signIn(customerId)}`,
      }),
      isRight: ({ items }) =>
        items.length === PER_CUSTOMER && items.every((item) => item.customerId === customerId),
    }),

    cancel({ accessToken, authClientId }) {
      const sent = {
        path: '/aps/api/v1/authorizations/cancelToken',
        clientId: CLIENT_ID,
        time: new Date().toISOString(),
        body: JSON.stringify({ pspId: PSP_ID, acquirerId: ACQUIRER_ID, accessToken, authClientId }),
      };
      const headers = {
        ...JSON_BODY,
        'client-id': CLIENT_ID,
        'request-time': sent.time,
        signature: signer.sign(sent),
      };
      return {
        bytes: requestBytes('POST', sent.path, headers, sent.body),
        isRight: ({ result }, body, header) =>
          result.resultStatus === 'S' &&
          signer.verify({ ...sent, time: header('response-time'), body }, header('signature')),
      };
    },
  };
}
