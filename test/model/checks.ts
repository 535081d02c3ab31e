import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';

import { memoryStore } from 'keyward';

import { makeController } from './machine.js';
import { viewOfController, viewOfModel } from './model.js';

async function openCopy(disk, password) {
  const { controller } = makeController(memoryStore(await disk.read()));
  return controller.unlock({ password }).then(
    () => controller,
    (error) => assert.equal(error.code, 'wrong-password'),
  );
}

/** Gives the one of `candidates` that a fresh controller finds on the disk. */
export async function checkDisk(disk, candidates, oldPassword) {
  const passwords = new Set([
    oldPassword,
    ...candidates.map(({ password }) => password),
  ]);
  const opened = [];
  for (const password of passwords) {
    const controller = await openCopy(disk, password);
    opened.push(...(controller ? [{ password, controller }] : []));
  }
  assert.equal(opened.length, 1, 'exactly one password must open the vault');

  const [{ password, controller }] = opened;
  const view = viewOfController(controller);
  const ids = controller.state.keyrings.map(({ metadata }) => metadata.id);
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
  assert.deepEqual([...controller.state.unavailableKeyrings], []);
  model.keyrings.forEach((keyring, i) => (keyring.id = ids[i]));
  await controller.lock();
  return model;
}

/** State, the keyrings in memory and the events must all tell the model's story. */
export async function checkMemory({ controller, heard }, disk, model) {
  const { isUnlocked, keyrings, vault } = controller.state;
  assert.deepEqual(
    heard,
    new Set(controller.listAccounts().map(({ id }) => id)),
    'the events and the accounts differ',
  );
  if (!isUnlocked) {
    assert.equal(keyrings.length, 0);
    assert.ok(
      vault === undefined || vault === (await disk.read()),
      'state.vault is stale',
    );
    return;
  }
  assert.ok(vault === (await disk.read()), 'state.vault is stale');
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
