import { KeyringType } from '@keyward/keyring-api';
import { KeyringController } from '@keyward/keyring-controller';
import { hdKeyring } from '@keyward/keyring-hd';
import { trezorKeyring } from '@keyward/keyring-trezor';
import { simulatedTrezor } from '@keyward/testing';
import { memoryStore, passworderEncryptor } from '@keyward/vault';
import { HDNodeWallet } from 'ethers';

export const M = `${'test '.repeat(11)}junk`;
export const OTHER = `${'abandon '.repeat(11)}about`;
const PASSWORD = 'password';

export const signerAt = (
  index,
  { mnemonic = M, passphrase = '', hdPath = "m/44'/60'/0'/0" } = {},
) => HDNodeWallet.fromPhrase(mnemonic, passphrase, `${hdPath}/${index}`);

export const addressAt = (index, wallet?) =>
  signerAt(index, wallet).address.toLowerCase();

export const codeOf = async (work) =>
  work.then(
    () => 'resolved',
    (error) => error.code,
  );

export const tick = async () => new Promise((done) => setTimeout(done, 0));

export async function load(bridge, record) {
  const keyring = trezorKeyring({ bridge })();
  await keyring.deserialize(JSON.parse(JSON.stringify(record)));
  return keyring;
}

export async function fresh(bridge, options?) {
  const keyring = trezorKeyring({ bridge })();
  await keyring.init(options);
  return keyring;
}

/** A keyring that holds the first account of `M`, and an empty log. */
export async function withAccount(options = {}) {
  const trezor = simulatedTrezor({ mnemonic: M, ...options });
  const keyring = await fresh(trezor.bridge);
  const [address] = await keyring.addAccounts(1);
  trezor.requests.length = 0;
  return { trezor, keyring, address };
}

/** An unlocked controller with an HD keyring of `OTHER` and one Trezor account. */
export async function withController() {
  const trezor = simulatedTrezor({ mnemonic: M });
  const controller = new KeyringController({
    keyringBuilders: [
      hdKeyring(),
      trezorKeyring({ bridge: trezor.bridge }),
      trezorKeyring({ bridge: trezor.bridge, oneKey: true }),
    ],
    store: memoryStore(),
    encryptor: passworderEncryptor({ iterations: 10_000 }),
  });
  await controller.createVault({
    password: PASSWORD,
    keyrings: [
      { type: KeyringType.Hd, options: { mnemonic: OTHER } },
      { type: KeyringType.Trezor },
    ],
  });
  const keyring = controller.getKeyring({ type: KeyringType.Trezor });
  const [address] = await keyring.addAccounts(1);
  const sign = async (account, text = 'hi', opts?) =>
    controller.handleRequest({
      account,
      request: { method: 'personal_sign', params: [text, account] },
      opts,
    });
  const reopen = async () => {
    await controller.lock();
    await controller.unlock({ password: PASSWORD });
  };
  return { trezor, controller, keyring, address, sign, reopen };
}
