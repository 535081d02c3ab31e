import type { Action } from './messenger.js';

export type KeyringControllerAddNewAccountAction = Action<'addNewAccount'>;
export type KeyringControllerAddNewKeyringAction = Action<'addNewKeyring'>;
export type KeyringControllerChangePasswordAction = Action<'changePassword'>;
export type KeyringControllerCreateNewVaultAndKeychainAction =
  Action<'createNewVaultAndKeychain'>;
export type KeyringControllerCreateNewVaultAndRestoreAction =
  Action<'createNewVaultAndRestore'>;
export type KeyringControllerDecryptMessageAction = Action<'decryptMessage'>;
export type KeyringControllerExportAccountAction = Action<'exportAccount'>;
export type KeyringControllerExportEncryptionKeyAction =
  Action<'exportEncryptionKey'>;
export type KeyringControllerExportSeedPhraseAction =
  Action<'exportSeedPhrase'>;
export type KeyringControllerGetAccountKeyringTypeAction =
  Action<'getAccountKeyringType'>;
export type KeyringControllerGetAccountsAction = Action<'getAccounts'>;
export type KeyringControllerGetEncryptionPublicKeyAction =
  Action<'getEncryptionPublicKey'>;
export type KeyringControllerGetKeyringForAccountAction =
  Action<'getKeyringForAccount'>;
export type KeyringControllerGetKeyringsByTypeAction =
  Action<'getKeyringsByType'>;
export type KeyringControllerImportAccountWithStrategyAction =
  Action<'importAccountWithStrategy'>;
export type KeyringControllerIsUnlockedAction = Action<'isUnlocked'>;
export type KeyringControllerPatchUserOperationAction =
  Action<'patchUserOperation'>;
export type KeyringControllerPersistAllKeyringsAction =
  Action<'persistAllKeyrings'>;
export type KeyringControllerPrepareUserOperationAction =
  Action<'prepareUserOperation'>;
export type KeyringControllerRemoveAccountAction = Action<'removeAccount'>;
export type KeyringControllerSetLockedAction = Action<'setLocked'>;
export type KeyringControllerSignEip7702AuthorizationAction =
  Action<'signEip7702Authorization'>;
export type KeyringControllerSignMessageAction = Action<'signMessage'>;
export type KeyringControllerSignPersonalMessageAction =
  Action<'signPersonalMessage'>;
export type KeyringControllerSignTransactionAction = Action<'signTransaction'>;
export type KeyringControllerSignTypedMessageAction =
  Action<'signTypedMessage'>;
export type KeyringControllerSignUserOperationAction =
  Action<'signUserOperation'>;
export type KeyringControllerSubmitEncryptionKeyAction =
  Action<'submitEncryptionKey'>;
export type KeyringControllerSubmitPasswordAction = Action<'submitPassword'>;
export type KeyringControllerVerifyPasswordAction = Action<'verifyPassword'>;
export type KeyringControllerWithControllerAction = Action<'withController'>;
export type KeyringControllerWithKeyringAction = Action<'withKeyring'>;
export type KeyringControllerWithKeyringUnsafeAction =
  Action<'withKeyringUnsafe'>;
