import type { INestApplicationContext } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { RegistrationDto, RegistrationService } from '../../modules/authorizations';
import { generateSecret, validated } from '../../platform';
import { ALLOWING_MERCHANT, merchant, REFUSING_MERCHANT } from './samples';

const DAYS = 30;
const HOUR_MS = 3_600_000;

/** A merchant that is listed twice gets twice as many unbindings. */
const MERCHANTS = [
  ALLOWING_MERCHANT,
  merchant(4, 'Skyline Video'),
  ALLOWING_MERCHANT,
  REFUSING_MERCHANT,
  merchant(4, 'Skyline Video'),
  ALLOWING_MERCHANT,
  merchant(5, 'Metro Parking'),
];

// The customer begins six in ten unbindings, the merchant three, and support one.
const SET_ORIGINS = `
  UPDATE events SET
    source   = CASE WHEN n % 10 < 6 THEN 'WALLET'    WHEN n % 10 < 9 THEN 'MERCHANT' ELSE 'BACK_OFFICE' END,
    actor    = CASE WHEN n % 10 < 6 THEN customer_id WHEN n % 10 < 9 THEN 'sample-acquirer' ELSE 'support' END,
    operator = CASE WHEN n % 10 = 9 THEN 'mei@wallet.example' END,
    reason   = CASE WHEN n % 10 = 9 THEN 'The customer does not recognise the charges' END
  FROM unnest($1::uuid[]) WITH ORDINALITY AS sample (id, n)
  WHERE authorization_id = sample.id AND type = 'authorization.revoked'`;

// An erased record names no customer. It counts too, or a restart would add an erased sample again.
const LATEST = `
  SELECT max(revoked_at) AS latest FROM authorizations
  WHERE customer_id LIKE 'sample-%' OR erased_at IS NOT NULL`;

/**
 * Gives the console's overview a month of unbindings by other customers. A restart adds only the
 * time since the last sample. They are stored as history, so no notice or webhook is sent.
 */
export async function addSampleHistory(app: INestApplicationContext): Promise<void> {
  const [database, registrations] = [app.get(DataSource), app.get(RegistrationService)];
  const [{ latest }] = await database.query<[{ latest: Date | null }]>(LATEST);
  const now = Date.now();
  const from = Math.max(now - DAYS * 24 * HOUR_MS, latest?.getTime() ?? 0);

  const samples = unbindingHours(from, now).map((hour, index) => {
    const registration = validated(RegistrationDto, {
      ...MERCHANTS[index % MERCHANTS.length],
      customerId: `sample-${hour}`,
      accessToken: generateSecret(),
      createdAt: new Date((hour - 2000) * HOUR_MS).toISOString(),
      accessTokenExpiryTime: new Date((hour + 7000) * HOUR_MS).toISOString(),
    });
    return registrations.prepare(registration, new Date(hour * HOUR_MS));
  });
  await registrations.registerAll(samples, { source: 'REGISTRATION', actor: 'issue' });
  await database.query(SET_ORIGINS, [samples.map(({ id }) => id)]);
}

/** Picks about one hour in three, unevenly and the same on every run. Hours count from 1970. */
function unbindingHours(after: number, until: number): number[] {
  const hours = [];
  for (let hour = Math.floor(after / HOUR_MS) + 1; hour * HOUR_MS <= until; hour++) {
    if (Math.sin(hour * hour) > 0.5) hours.push(hour);
  }
  return hours;
}
