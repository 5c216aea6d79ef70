import { AuthorizationsService, type AuthorizationView } from '../../modules/authorizations';
import type { LocalService } from './local-service';
import { CUSTOMER_ID } from './samples';

const AS_CUSTOMER = `curl -w '\\n' -H "Authorization: Bearer $JWT"`;
const AS_INTERNAL = `curl -w '\\n' -H "Authorization: Bearer $KEY"`;

/** Returns the text that the sandbox prints at its start: its addresses, and commands to try. */
export async function welcomeMessage(
  service: LocalService,
  folder: string,
  logFile: string,
  database: string,
): Promise<string> {
  const { url, app, alipay, credentials } = service;
  // An earlier run may have unbound or erased any of the samples.
  const { items } = await app
    .get(AuthorizationsService)
    .search({ customerId: CUSTOMER_ID, status: 'ACTIVE' });
  const allowing = items.find(({ authClientId }) => !alipay.refusals.has(authClientId));
  const refusing = items.find(({ authClientId }) => alipay.refusals.has(authClientId));

  return `
The sandbox is running at ${url}
Support console: ${url}/console/ (search for ${CUSTOMER_ID})
API reference: ${url}/docs   Log: ${logFile}
Database: ${database}

Open it in a browser, or paste these into another terminal:

JWT=${await service.signIn(CUSTOMER_ID)}
KEY=${credentials.apiKeys.all}
${allowing ? await walletCommands(service, allowing) : ''}${refusing ? merchantCommands(url, refusing) : ''}
# Other commands work on the sandbox with --sandbox.
npx mpp-auth doctor --sandbox

Ctrl-C stops it. The data stays in ${folder}; delete that folder to start afresh.`;
}

async function walletCommands(
  { url, app }: LocalService,
  { id }: AuthorizationView,
): Promise<string> {
  const authorization = await app.get(AuthorizationsService).get(id);
  const { accessToken } = app.get(AuthorizationsService).tokensOf(authorization);
  return `
# In the wallet: list, consult the merchant, unbind. The token then fails its check.
${AS_CUSTOMER} '${url}/wallet/v1/authorizations?status=ACTIVE'
${AS_CUSTOMER} -X POST ${url}/wallet/v1/authorizations/${id}/consultation
${AS_CUSTOMER} -X POST ${url}/wallet/v1/authorizations/${id}/unbind
${AS_INTERNAL} ${url}/internal/v1/tokens/check -d '{"accessToken":"${accessToken}"}'
`;
}

function merchantCommands(url: string, { id }: AuthorizationView): string {
  return `
# This merchant refuses, so unbind at the merchant: the simulator sends cancelToken.
${AS_CUSTOMER} -X POST ${url}/wallet/v1/authorizations/${id}/consultation
curl -w '\\n' -X POST ${url}/sandbox/authorizations/${id}/cancel

# As support: who unbound it, and does Alipay+ know?
${AS_INTERNAL} ${url}/internal/v1/authorizations/${id}
`;
}
