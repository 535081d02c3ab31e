// Other wallets' vault formats, written with node:crypto alone.
import {
  createCipheriv,
  createDecipheriv,
  createHash,
  pbkdf2Sync,
  randomBytes,
} from 'node:crypto';

import { PHRASE } from './wallets.js';

const keyMetadata = (iterations) =>
  iterations && { algorithm: 'PBKDF2', params: { iterations } };

export const hdRecord = (
  numberOfAccounts,
  mnemonic = [...Buffer.from(PHRASE)],
) => ({
  type: 'HD Key Tree',
  data: { mnemonic, numberOfAccounts, hdPath: "m/44'/60'/0'/0" },
});

function gcm(records, key) {
  const iv = randomBytes(16);
  const cipher = createCipheriv('aes-256-gcm', key, iv);
  const data = Buffer.concat([
    cipher.update(JSON.stringify(records)),
    cipher.final(),
    cipher.getAuthTag(),
  ]);
  return { data: data.toString('base64'), iv: iv.toString('base64') };
}

export const extensionKey = (password, salt, iterations = 10_000) =>
  pbkdf2Sync(password, Buffer.from(salt, 'base64'), iterations, 32, 'sha256');

/** Without `iterations`, as the extension wrote it until late 2023. */
export function extensionVault(records, password, iterations) {
  const salt = randomBytes(32).toString('base64');
  const key = extensionKey(password, salt, iterations);
  return JSON.stringify({
    ...gcm(records, key),
    keyMetadata: keyMetadata(iterations),
    salt,
  });
}

export function firstPassworderVault(records, password) {
  const salt = randomBytes(32).toString('base64');
  const key = createHash('sha256')
    .update(password + salt, 'latin1')
    .digest();
  return JSON.stringify({ ...gcm(records, key), salt });
}

export function mobileVault(
  records,
  password,
  { lib, iterations, android } = {},
) {
  const salt = randomBytes(16).toString('base64');
  const iv = randomBytes(16).toString('hex');
  const key = pbkdf2Sync(password, salt, iterations ?? 5_000, 32, 'sha512');
  const cbc = android
    ? createCipheriv(
        'aes-256-cbc',
        Buffer.from(key.toString('hex', 0, 2).padEnd(32, '\0')),
        iv.slice(0, 16),
      )
    : createCipheriv('aes-256-cbc', key, Buffer.from(iv, 'hex'));
  const text = Buffer.concat([
    cbc.update(JSON.stringify(records)),
    cbc.final(),
  ]).toString('base64');
  const cipher = android ? text.replace(/.{1,76}/gu, '$&\n') : text;
  return JSON.stringify({
    cipher,
    iv,
    salt,
    lib,
    keyMetadata: keyMetadata(iterations),
  });
}

/** Opens a vault in the extension's format, which format 1 is too. */
export function decryptVault(vault, password) {
  const { data, iv, salt, keyMetadata: stated } = JSON.parse(vault);
  const bytes = Buffer.from(data, 'base64');
  const key = extensionKey(password, salt, stated?.params.iterations);
  const decipher = createDecipheriv(
    'aes-256-gcm',
    key,
    Buffer.from(iv, 'base64'),
  );
  decipher.setAuthTag(bytes.subarray(-16));
  return JSON.parse(
    Buffer.concat([
      decipher.update(bytes.subarray(0, -16)),
      decipher.final(),
    ]).toString(),
  );
}
