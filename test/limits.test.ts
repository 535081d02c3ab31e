import { TypedDataEncoder, Wallet } from 'ethers';
import { KeyringType } from 'keyward';

import { A0, created, failure, PHRASE } from './support/wallets.js';

describe('the account limit', () => {
  it('counts every keyring before any account is derived', async () => {
    const { controller } = await created();
    const onProgress = () => void controller.lock();
    await expect(
      controller.addKeyring(KeyringType.Hd, {
        numberOfAccounts: 100_000,
        onProgress,
      }),
    ).rejects.toEqual(failure('limit-exceeded'));

    const { metadata } = await controller.addKeyring(KeyringType.Hd);
    await expect(
      controller
        .getKeyring({ id: metadata.id })
        .addAccounts(99_999, { onProgress }),
    ).rejects.toEqual(failure('limit-exceeded'));
  });
});

describe('the depth limit, on typed data as text', () => {
  const types = { Note: [{ name: 'text', type: 'string' }] };
  const domain = { chainId: 1 };
  const toText = (text) =>
    JSON.stringify({ types, domain, primaryType: 'Note', message: { text } });

  async function sign(data) {
    const { controller } = await created();
    const request = { method: 'eth_signTypedData_v4', params: [A0, data] };
    return controller.handleRequest({ account: A0, request });
  }

  it('applies before the text is parsed', async () => {
    await expect(sign(`["\\\\",${'['.repeat(200)}`)).rejects.toEqual(
      failure('limit-exceeded'),
    );
  });

  it('counts no bracket inside a string', async () => {
    const text = `"${'[{'.repeat(200)}`;
    const digest = TypedDataEncoder.hash(domain, types, { text });
    expect(await sign(toText(text))).toBe(
      Wallet.fromPhrase(PHRASE).signingKey.sign(digest).serialized,
    );
  });
});
