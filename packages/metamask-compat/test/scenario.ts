// One script for MetaMask's controller and for ours. It asserts nothing: what
// each step gives is recorded, and the two records are compared.
import { encrypt } from '@metamask/eth-sig-util';
import { encryptKeystoreJsonSync, Wallet } from 'ethers';

import {
  A0,
  A1,
  A2,
  derived,
  K,
  KEY,
  OTHER_PHRASE,
  PASSWORD,
  PHRASE,
} from '../../../test/support/wallets.js';
import { ethereumjs, HD, numbered, places, SIMPLE } from './fixtures.js';

const STRANGER = numbered(0xdead);
const BARE = numbered(0xb0);
const SMART = numbered(1);
const HASH = `0x${'ab'.repeat(32)}`;
const password = { password: PASSWORD };
const transaction = ethereumjs('@metamask/eth-hd-keyring');
const keystore = encryptKeystoreJsonSync(
  new Wallet(`0x${'47'.repeat(32)}`),
  'secret',
  { scrypt: { N: 16 } },
);
const typed = {
  types: {
    EIP712Domain: [{ name: 'chainId', type: 'uint256' }],
    Note: [{ name: 'text', type: 'string' }],
  },
  primaryType: 'Note',
  domain: { chainId: 1 },
  message: { text: 'hi' },
};
const fields = [{ name: 'note', type: 'string', value: 'hi' }];
const operation = [{ nonce: '07' }, { chainId: '0x1' }];
const refuse = () => Promise.reject(new Error('Changed my mind'));

/**
 * @param call - Runs a method and records it. Gives undefined if that failed.
 * @param restart - Replaces the controller with a new one on the same vault.
 */
export async function scenario(call, restart) {
  await withoutVault(call);
  await whileLocked(call);
  await creating(call);
  await addingAccounts(call);
  await addingKeyrings(call);
  await exporting(call);
  for (const from of [derived(0).address, K.slice(2), BARE, STRANGER]) {
    await signing(call, from);
  }
  await usingKeyrings(call);
  await usingController(call);
  await removing(call);
  await unlocking(call, restart);
}

async function withoutVault(call) {
  await call('isUnlocked');
  await call('submitPassword', PASSWORD);
  await call('submitEncryptionKey', 'key');
  await call('verifyPassword', PASSWORD);
  await call('createNewVaultAndKeychain', 7);
  await call('createNewVaultAndRestore', 7, places(PHRASE));
  await call('createNewVaultAndRestore', '', places(PHRASE));
}

async function whileLocked(call) {
  for (const method of `addNewAccount addNewAccountForKeyring addNewKeyring
    changePassword decryptMessage exportAccount exportEncryptionKey
    exportSeedPhrase getAccountKeyringType getAccounts getEncryptionPublicKey
    getKeyringForAccount getKeyringsByType importAccountWithStrategy
    patchUserOperation persistAllKeyrings prepareUserOperation removeAccount
    setLocked signEip7702Authorization signMessage signPersonalMessage
    signTransaction signTypedMessage signUserOperation verifySeedPhrase
    withController withKeyring withKeyringUnsafe`.split(/\s+/u)) {
    await call(method, { from: A0 });
  }
}

async function creating(call) {
  await call('createNewVaultAndKeychain', 'first');
  await call('createNewVaultAndKeychain', 'ignored');
  await call('verifyPassword', 'first');
  await call('createNewVaultAndRestore', PASSWORD, places(OTHER_PHRASE));
  await call('setLocked');
  await call('createNewVaultAndRestore', PASSWORD, places(PHRASE));
  const misspelt = places('test '.repeat(12).trim());
  await call('createNewVaultAndRestore', 'other', misspelt);
  await call('verifyPassword', PASSWORD);
  await call('verifyPassword', 'other');
  await call('isUnlocked');
}

async function addingAccounts(call) {
  for (const count of [undefined, 2, 1, 9, -1]) {
    await call('addNewAccount', count);
  }
  for (const key of [KEY, KEY.slice(2), derived(1).privateKey, '', '0x12']) {
    await call('importAccountWithStrategy', 'privateKey', [key]);
  }
  await call('importAccountWithStrategy', 'privateKey', ['0'.repeat(64)]);
  await call('importAccountWithStrategy', 'json', [keystore, 'wrong']);
  await call('importAccountWithStrategy', 'json', [keystore, 'secret']);
  await call('importAccountWithStrategy', 'paper', []);
  const [hd] = await call('getKeyringsByType', HD);
  for (const count of [undefined, 4, 99]) {
    await call('addNewAccountForKeyring', hd, count);
  }
  await call('getAccounts');
}

async function addingKeyrings(call) {
  await call('addNewKeyring', HD);
  for (const mnemonic of [
    OTHER_PHRASE,
    places(OTHER_PHRASE),
    [...Buffer.from(PHRASE)],
  ]) {
    await call('addNewKeyring', HD, { mnemonic, numberOfAccounts: 2 });
  }
  const hdPath = "m/44'/61'/0'/0";
  await call('addNewKeyring', HD, { mnemonic: PHRASE, hdPath });
  await call('addNewKeyring', SIMPLE, ['48'.repeat(32), '49'.repeat(32)]);
  await call('addNewKeyring', SIMPLE);
  await call('addNewKeyring', 'Bare', [BARE, 'bc1QnotEthereum']);
  await call('addNewKeyring', 'Smart', { accounts: [SMART] });
  await call('addNewKeyring', 'Smart', { accounts: [A0] });
  await call('addNewKeyring', 'Unheard Of');
  for (const account of [A1, K, SMART, 'bc1QnotEthereum', STRANGER]) {
    await call('getAccountKeyringType', account);
    await call('getKeyringForAccount', account);
  }
  await call('getKeyringsByType', SIMPLE);
  await call('getKeyringsByType', 'Unheard Of');
}

async function exporting(call) {
  const idOf = (selector) =>
    call('withKeyringUnsafe', selector, async ({ metadata }) => metadata.id);
  const ids = [
    undefined,
    await idOf({ type: HD, index: 2 }),
    await idOf({ address: K }),
    'unknown',
  ];
  for (const id of [...ids, await idOf({ type: HD, index: 3 })]) {
    await call('verifySeedPhrase', id);
    await call('exportSeedPhrase', password, id);
  }
  const encryptionKey = await call('exportEncryptionKey');
  for (const credentials of [
    { password: 'wrong' },
    { encryptionKey },
    { encryptionKey, encryptionSalt: 'old' },
  ]) {
    await call('exportSeedPhrase', credentials);
    await call('exportAccount', credentials, A1);
  }
  for (const account of [derived(2).address, K, BARE, STRANGER]) {
    await call('exportAccount', password, account);
  }
}

async function signing(call, from) {
  await call('signMessage', { from, data: HASH });
  await call('signMessage', { from, data: '' });
  for (const data of ['0x6869', 'plain text', 'aaaa', '0x', A1]) {
    await call('signPersonalMessage', { from, data });
  }
  await call('signTypedMessage', { from, data: fields }, 'V1');
  await call('signTypedMessage', { from, data: typed }, 'V3');
  await call('signTypedMessage', { from, data: JSON.stringify(typed) }, 'V4');
  await call('signTypedMessage', { from, data: '{' }, 'V4');
  await call('signTypedMessage', { from, data: typed }, 'V2');
  for (const contractAddress of [derived(2).address, undefined]) {
    const authorization = { from, chainId: 1, nonce: 3, contractAddress };
    await call('signEip7702Authorization', authorization);
  }
  const shared = { nonce: 1, gasLimit: 60_000, to: A2, value: 5, data: '0x01' };
  for (const fees of [
    { gasPrice: 9 },
    { gasPrice: 9, to: undefined },
    { type: 1, gasPrice: 9, accessList: [{ address: A1, storageKeys: [] }] },
    { type: 2, maxFeePerGas: 9, maxPriorityFeePerGas: 0 },
  ]) {
    const unsigned = transaction({ ...shared, ...fees });
    await call('signTransaction', unsigned, from);
    await call('signTransaction', unsigned, from, { withAppKeyOrigin: 'a.io' });
  }
  await call('getEncryptionPublicKey', A0, { withAppKeyOrigin: 'a.io' });
  const publicKey = await call('getEncryptionPublicKey', A0);
  await call('getEncryptionPublicKey', BARE);
  const version = 'x25519-xsalsa20-poly1305';
  const data = await encrypt({ publicKey, data: 'hello', version });
  await call('decryptMessage', { from: from === K.slice(2) ? A0 : from, data });
  for (const account of [from, SMART]) {
    await call('prepareUserOperation', account, [{ data: '0x' }], operation[1]);
    await call('patchUserOperation', account, ...operation);
    await call('signUserOperation', account, ...operation);
  }
}

async function usingKeyrings(call) {
  const use = (selector, act, options) =>
    call('withKeyring', selector, async ({ keyring }) => act(keyring), options);
  const app = { withAppKeyOrigin: 'a.io' };
  await use({ type: HD }, async (hd) => [
    [hd.type, hd.hdPath, hd.mnemonic, hd.seed, hd.root.publicExtendedKey],
    await hd.serialize(),
    await hd.getAppKeyAddress(A0, 'a.io'),
    await hd.exportAccount(A0, app),
    await hd.signPersonalMessage(A0, '0x01', app),
    await hd.signTypedData(A0, fields),
    await hd.addAccounts(1),
    await hd.addAccounts(2),
  ]);
  await use({ address: K }, async (simple) => [
    await simple.serialize(),
    await simple.getAppKeyAddress(K, 'a.io'),
    await simple.signMessage(K, HASH, app),
  ]);
  await use({ type: SIMPLE, index: 3 }, async (simple) => {
    await simple.deserialize(['4a'.repeat(32)]);
    return (await simple.addAccounts(2)).length;
  });
  await use({ type: 'Smart' }, (smart) => {
    smart.setLabel('mine');
    return smart.getLabel();
  });

  for (const type of [HD, SIMPLE, 'Smart']) {
    await use({ type }, (keyring) => keyring.addAccounts(2).then(refuse));
    await use({ type }, (keyring) =>
      keyring.addAccounts(1).then(() => keyring),
    );
    await use({ type }, (keyring) => keyring.getAccounts());
  }
  await use({ type: 'Smart' }, (smart) => smart.addAndFail());
  await use({ type: 'Smart' }, (smart) => smart.deserialize({ accounts: [K] }));
  const filter = (keyring, { name }) => keyring.type === 'Smart' && !name;
  await use({ filter }, (smart) => smart.serialize());

  const missing = { type: 'Smart', index: 1 };
  const createWithData = { accounts: [numbered(9)] };
  await use(missing, refuse, { createIfMissing: true, createWithData });
  for (const selector of [missing, { id: '' }, { address: STRANGER }, {}]) {
    await use(selector, refuse);
    await call('withKeyringUnsafe', selector, refuse);
  }
  await use({ type: 'Unheard Of' }, refuse, { createIfMissing: true });
  await use(missing, (smart) => smart.getAccounts(), {
    createIfMissing: true,
    createWithData,
  });
  // Each is emptied, and so dropped.
  await use(missing, (smart) => void smart.removeAccount(numbered(9)));
  await use({ type: SIMPLE, index: 2 }, async (simple) => {
    for (const address of await simple.getAccounts()) {
      simple.removeAccount(address);
    }
    return simple.getAccounts();
  });
  await call('withKeyringUnsafe', { type: HD }, async (entry) => entry.keyring);

  await call('persistAllKeyrings');
  const [smart] = await call('getKeyringsByType', 'Smart');
  smart.accounts.push(numbered(7));
  await call('persistAllKeyrings');
}

async function usingController(call) {
  const change = async ({ keyrings, addNewKeyring, removeKeyring }) => {
    const added = await addNewKeyring(SIMPLE, ['4b'.repeat(32)]);
    const dropped = await addNewKeyring('Smart');
    await removeKeyring(dropped.metadata.id);
    await removeKeyring(keyrings[2].metadata.id);
    await keyrings[0].keyring.addAccounts(1);
    return added.metadata;
  };
  for (const act of [
    (controller) => change(controller).then(refuse),
    (controller) => controller.addNewKeyring(SIMPLE, [KEY]).then(() => 1),
    (controller) => controller.addNewKeyring('Unheard Of'),
    (controller) => controller.removeKeyring('unknown'),
    ({ keyrings, removeKeyring }) => removeKeyring(keyrings[0].metadata.id),
    async ({ keyrings }) => keyrings[1].keyring,
    change,
    async ({ keyrings }) => keyrings.map(({ metadata }) => metadata),
  ]) {
    await call('withController', act);
  }
}

async function removing(call) {
  for (const account of [K, K, BARE, SMART]) {
    await call('removeAccount', account);
  }
  for (let index = 7; index >= 0; index -= 1) {
    await call('removeAccount', derived(index).address);
  }
}

async function unlocking(call, restart) {
  const oldKey = await call('exportEncryptionKey');
  for (const next of ['', 7, 'new password']) {
    await call('changePassword', next);
  }
  const key = await call('exportEncryptionKey');
  await call('setLocked');
  await whileLocked(call);
  await call('submitPassword', PASSWORD);
  await call('submitPassword', 7);
  await call('submitEncryptionKey', oldKey);
  await call('submitEncryptionKey', key, 'old salt');
  await call('submitEncryptionKey', 7);
  await call('submitPassword', 'new password');
  await call('submitPassword', 'new password');
  await call('submitPassword', 'wrong');
  const { salt } = JSON.parse(restart());
  await call('submitEncryptionKey', key, salt);
  await call('signPersonalMessage', { from: A0, data: '0x01' });
  await call('addNewAccount');
  await call('getState');
  await call('destroy');
  await call('addNewAccount');
}
