import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';

import { memoryStore } from 'keyward';

import { makeController } from './machine.js';
import { viewOfController, viewOfModel } from './model.js';

/** What a fresh controller finds in a vault, or undefined if the password is wrong. */
async function open(vault, password) {
  const { controller } = makeController(memoryStore(vault));
  try {
    await controller.unlock({ password });
  } catch (error) {
    return assert.equal(error.code, 'wrong-password');
  }
  assert.deepEqual([...controller.state.unavailableKeyrings], []);
  const view = viewOfController(controller);
  const ids = controller.state.keyrings.map(({ metadata }) => metadata.id);
  await controller.lock();
  return { password, view, ids };
}

let last = {};

/** Many steps save nothing, and the same text need not be opened again. */
function openOnce(vault, password) {
  if (vault !== last.vault) {
    last = { vault, byPassword: {} };
  }
  return (last.byPassword[password] ??= open(vault, password));
}

/** Gives the one of `candidates` that a fresh controller finds on the disk. */
export async function checkDisk(disk, candidates, oldPassword) {
  const passwords = new Set([
    oldPassword,
    ...candidates.map(({ password }) => password),
  ]);
  const vault = await disk.read();
  assert.ok(vault, 'the store is empty');
  const tries = [...passwords].map((password) => openOnce(vault, password));
  const opened = (await Promise.all(tries)).filter(Boolean);
  assert.equal(opened.length, 1, 'exactly one password must open the vault');

  const [{ password, view, ids }] = opened;
  const model = candidates.find(
    (candidate) =>
      candidate.password === password &&
      isDeepStrictEqual(viewOfModel(candidate), view) &&
      candidate.keyrings.every(
        ({ id }, i) => id === undefined || id === ids[i],
      ),
  );
  if (!model) {
    assert.deepEqual(
      view,
      viewOfModel(candidates[0]),
      'the store and the model differ',
    );
    assert.fail('the store has another password or other ids than the model');
  }
  model.keyrings.forEach((keyring, i) => (keyring.id = ids[i]));
  return model;
}

/** The open wallet must agree with the model, and with the disk. */
export async function checkMemory(machine, disk, model) {
  const { isUnlocked, vault } = machine.controller.state;
  assert.ok(
    (!isUnlocked && vault === undefined) || vault === (await disk.read()),
    'state.vault is stale',
  );
  checkState(machine, model);
}

/** State, the keyrings in memory and the events must all tell the model's story. */
export function checkState({ controller, heard }, model) {
  const { isUnlocked, keyrings } = controller.state;
  assert.deepEqual(
    heard,
    new Set(controller.listAccounts().map(({ id }) => id)),
    'the events and the accounts differ',
  );
  if (!isUnlocked) {
    assert.equal(keyrings.length, 0);
    return;
  }
  const expected = viewOfModel(model);
  assert.deepEqual(
    viewOfController(controller),
    expected,
    'the state and the model differ',
  );
  model.keyrings.forEach(({ id }, i) => {
    const addresses = expected[i].accounts.map(({ address }) => address);
    const inMemory = controller
      .getKeyring({ id })
      .getAccounts()
      .map(({ address }) => address);
    assert.deepEqual(
      inMemory.sort(),
      addresses,
      'a keyring and the model differ',
    );
    assert.deepEqual([...keyrings[i].accounts].sort(), addresses);
  });
}

export function lockAndCheck(controller) {
  const held = controller.state.keyrings.map(({ metadata: { id } }) =>
    controller.getKeyring({ id }),
  );
  void controller.lock();
  assert.equal(controller.state.isUnlocked, false);
  for (const keyring of held) {
    assert.throws(() => keyring.serialize(), { code: 'locked' });
  }
}
