import * as theirs from '@metamask/keyring-controller';
import { jest } from '@jest/globals';
import * as ours from 'keyward/metamask-compat';

import {
  BareKeyring,
  encryptor,
  newMessenger,
  SmartKeyring,
} from '../test/fixtures.js';
import { scenario } from '../test/scenario.js';

const isV2 = (name) => name.includes('V2');
const KEY_FIELDS = ['encryptionKey', 'encryptionSalt'];

/** Runs the scenario, over the messenger wherever there is an action. */
async function record(library) {
  const steps = [];
  const events = [];
  let controller, messenger, actions;

  // Ids, keys, vaults and new accounts are random, so each is named by its first appearance.
  const names = new Map();
  const rename = (kind, value) => {
    if (!names.has(value)) {
      names.set(value, `${kind} ${names.size}`);
    }
    return names.get(value);
  };
  const plain = (value) =>
    JSON.parse(
      JSON.stringify(value ?? null, function (key, json) {
        const item = this[key];
        if (KEY_FIELDS.includes(key)) {
          return undefined;
        }
        if (typeof item?.getAccounts === 'function') {
          return `keyring ${item.type}`;
        }
        if (typeof item?.verifySignature === 'function') {
          return [item.constructor.name, Array.from(item.serialize())];
        }
        if (key === 'id' || key === 'vault' || /^\{"(key|alg)/u.test(item)) {
          return rename(key, item);
        }
        return ArrayBuffer.isView(item)
          ? Array.from(item)
          : (names.get(item) ?? json);
      }),
    );

  const start = (vault) => {
    messenger = newMessenger();
    const register = jest.spyOn(messenger, 'registerActionHandler');
    controller = new library.KeyringController({
      messenger,
      encryptor,
      state: vault && { vault },
      keyringBuilders: [SmartKeyring, BareKeyring].map(
        library.keyringBuilderFactory,
      ),
    });
    actions = register.mock.calls.map(([type]) => type.split(':')[1]);
    messenger.subscribe('KeyringController:stateChange', (state, patches) => {
      const paths = new Set(patches.map(({ path }) => path[0]));
      const changed = [...paths].filter((key) => !KEY_FIELDS.includes(key));
      if (changed.length > 0) {
        events.push(['stateChange', state]);
      }
    });
    for (const name of ['lock', 'unlock', 'accountRemoved']) {
      messenger.subscribe(`KeyringController:${name}`, (...payload) =>
        events.push([name, payload, controller.state]),
      );
    }
    return vault;
  };

  const call = async (method, ...args) => {
    const before = new Set(
      controller.state.keyrings.flatMap((k) => k.accounts),
    );
    let result, error;
    try {
      result = await (actions.includes(method)
        ? messenger.call(`KeyringController:${method}`, ...args)
        : controller[method](...args));
    } catch (thrown) {
      error = thrown;
    }
    const isRandom =
      method === 'createNewVaultAndKeychain' ||
      (method === 'addNewKeyring' && args.length === 1) ||
      (method === 'withKeyring' && args[0].index === 3);
    for (const address of controller.state.keyrings.flatMap(
      (k) => k.accounts,
    )) {
      if (isRandom && !before.has(address)) {
        rename('account', address);
      }
    }
    steps.push({
      method,
      result: plain(result),
      error: error?.message,
      isOwnError: library.isKeyringControllerError(error),
      events: plain(events.splice(0)),
      state: plain(controller.state),
    });
    return result;
  };

  start();
  await scenario(call, () => start(controller.state.vault));
  return { steps, actions, controller };
}

describe("beside MetaMask's controller", () => {
  let real, compatible;

  beforeAll(async () => {
    real = await record(theirs);
    compatible = await record(ours);
  });

  it('gives the same results, failures, state and events at each step', () => {
    expect(compatible.steps).toHaveLength(real.steps.length);
    real.steps.forEach((step, index) => {
      const { isOwnError } = compatible.steps[index];
      // What MetaMask lets through from its libraries is a KeyringControllerError here.
      expect({ index, ...compatible.steps[index] }).toEqual({
        index,
        ...step,
        isOwnError: step.isOwnError || isOwnError,
      });
    });
  });

  it('is tried on every method and action but the V2 ones', () => {
    const methods = Object.getOwnPropertyNames(
      theirs.KeyringController.prototype,
    ).filter((name) => name !== 'constructor');
    const wanted = [...methods, ...real.actions].filter((name) => !isV2(name));
    const succeeded = real.steps.filter(({ error }) => !error);
    expect(succeeded.map(({ method }) => method)).toEqual(
      expect.arrayContaining(wanted),
    );
    const failed = real.steps.filter(({ error }) => error);
    expect(failed.map(({ method }) => method)).toEqual(
      expect.arrayContaining(
        wanted.filter((name) => !['getState', 'isUnlocked'].includes(name)),
      ),
    );
  });

  it('registers the same actions', () => {
    expect([...compatible.actions].sort()).toEqual(
      real.actions.filter((name) => !isV2(name)).sort(),
    );
  });

  it('keeps no key in its state, and marks the rest alike', () => {
    const { encryptionKey, encryptionSalt, ...rest } = real.controller.metadata;
    expect(compatible.controller.metadata).toEqual(rest);
    expect(Object.keys(compatible.controller.state).sort()).toEqual(
      Object.keys(rest).sort(),
    );
  });

  it('exports the same names, enums and helpers', () => {
    expect(Object.keys(ours).sort()).toEqual(
      [...Object.keys(theirs), 'adaptKeyring'].sort(),
    );
    const { state } = real.controller;
    const sample = (library) => {
      const { KeyringControllerError, KeyringControllerErrorMessage } = library;
      const cause = new Error('Why');
      const errors = [
        new KeyringControllerError(
          KeyringControllerErrorMessage.KeyringNotFound,
        ),
        new KeyringControllerError('Old style', cause),
        new KeyringControllerError('New', { cause, code: 'C', context: {} }),
      ];
      return [
        Object.values(library).filter((value) => typeof value === 'object')
          .length,
        KeyringControllerErrorMessage,
        library.KeyringTypes,
        library.AccountImportStrategy,
        library.SignTypedDataVersion,
        library.getDefaultKeyringState(),
        library.selectHdKeyringEntropySourceIds(state),
        library.selectPrimaryHdKeyringEntropySourceId(state),
        ['Custody - JSONRPC', 'No Custody'].map(library.isCustodyKeyring),
        [...errors, cause, null].map(library.isKeyringNotFoundError),
        errors.map((error) => [
          String(error),
          error.originalError?.message,
          { ...error.toJSON(), stack: 0, cause: error.toJSON().cause?.message },
        ]),
      ];
    };
    expect(sample(ours)).toEqual(sample(theirs));
  });
});
