import { generateKeyPairSync, randomBytes } from 'node:crypto';

/** As bare base64, PKCS#8 and SPKI: the form in which Alipay+ hands keys over. */
export function generateRsaKeys(): { privateKey: string; publicKey: string } {
  const { privateKey, publicKey } = generateKeyPairSync('rsa', {
    modulusLength: 2048,
    privateKeyEncoding: { type: 'pkcs8', format: 'der' },
    publicKeyEncoding: { type: 'spki', format: 'der' },
  });
  return { privateKey: privateKey.toString('base64'), publicKey: publicKey.toString('base64') };
}

/** An entry for `TOKEN_ENCRYPTION_KEYS`, under an id that no earlier key has. */
export function generateEncryptionKey(): string {
  return `k${randomBytes(3).toString('hex')}:${randomBytes(32).toString('base64')}`;
}

export function generateSecret(): string {
  return randomBytes(24).toString('hex');
}
