import { inspect } from 'node:util';
import { AuthorizationsService, RevocationService, UnbindingRules } from '../../../src';
import { withService } from '../../support';

it("gives a team's code records that show no ciphertext or hash when returned, logged or copied", () =>
  withService({}, async (service) => {
    const records = [];
    const keep = (record) => void records.push(record);
    const [canceled, revoked] = [await service.bind(), await service.bind()];

    service.app.get(UnbindingRules).add({ name: 'keep', check: keep });
    await service.consult(canceled);
    await service.cancelToken(canceled);
    keep(await service.app.get(AuthorizationsService).get(canceled.id));
    const revocation = { source: 'BACK_OFFICE', actor: 'test', reason: 'test' };
    await service.app.get(RevocationService).revoke(revoked.id, revocation, keep);

    expect(records).toHaveLength(3);
    for (const record of records) {
      for (const text of [JSON.stringify(record), JSON.stringify({ ...record }), inspect(record)]) {
        expect(text).toContain(record.customerId);
        expect(text).not.toMatch(/Buffer|encrypt|hash/i);
      }
    }
  }));
