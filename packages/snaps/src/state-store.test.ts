import { afterEach, describe, expect, it } from '@jest/globals';
import { decrypt } from '@metamask/browser-passworder';
import { KeyringType } from 'keyward';

import {
  destroyAll,
  failure,
  ID,
  PASSWORD,
  PHRASE,
  SECOND_PHRASE,
  withSnap,
} from '../test/harness.js';
import { sip6 } from '../test/sip6.js';

afterEach(destroyAll);

describe('state', () => {
  it('is encrypted under the primary phrase, whatever the password', async () => {
    const { ask, controller, kept } = await withSnap({ snap_manageState: {} });
    await ask('snap_manageState', {
      operation: 'update',
      newState: { note: 'hidden words' },
    });
    await controller.changePassword('another');
    const privateKey = sip6(
      PHRASE,
      ID,
      'snap_manageState encryption',
      572232532,
    );

    expect(JSON.stringify([...kept.items])).not.toContain('hidden words');
    expect(
      await decrypt(privateKey, kept.items.get(`keyward:snaps:state:${ID}`)),
    ).toEqual({ note: 'hidden words' });
  });

  it('is never written over once the primary phrase has gone', async () => {
    const { ask, controller } = await withSnap(
      { snap_manageState: {} },
      {
        keyrings: [PHRASE, SECOND_PHRASE].map((mnemonic) => ({
          type: KeyringType.Hd,
          options: { mnemonic },
        })),
      },
    );
    const remove = () =>
      controller.removeKeyring(controller.state.keyrings[0].metadata.id);
    await ask('snap_setState', { value: { a: 1 } });
    await remove();
    expect(
      (await failure(ask('snap_setState', { value: {} }))).message,
    ).toContain('another primary recovery phrase');

    await remove();
    await controller.addKeyring(KeyringType.Hd, { mnemonic: PHRASE });
    expect(await ask('snap_getState')).toEqual({ a: 1 });
  });

  it('opens again when its phrase comes back behind another', async () => {
    const { ask, controller } = await withSnap({ snap_manageState: {} });
    await ask('snap_setState', { value: { a: 1 } });
    await controller.addKeyring(KeyringType.Hd, { mnemonic: SECOND_PHRASE });
    await controller.removeKeyring(controller.state.keyrings[0].metadata.id);
    await controller.addKeyring(KeyringType.Hd, { mnemonic: PHRASE });

    await ask('snap_setState', { key: 'b', value: 2 });
    await controller.lock();
    await controller.unlock({ password: PASSWORD });
    expect(await ask('snap_getState')).toEqual({ a: 1, b: 2 });
  });

  it('takes dotted keys, loses no concurrent write, and is apart for each snap', async () => {
    const { ask, install, controller } = await withSnap({
      snap_manageState: {},
    });
    await install({ id: 'npm:second', permissions: { snap_manageState: {} } });
    await Promise.all(
      ['a.b', 'a.c', '__proto__.x'].map((key) =>
        ask('snap_setState', { key, value: 1 }),
      ),
    );

    expect(
      await ask('snap_getState', { key: ['a', 'x', 'a.constructor'] }),
    ).toEqual({ a: { b: 1, c: 1 }, x: null, 'a.constructor': null });
    expect({}.x).toBeUndefined();
    expect(await ask('snap_getState', {}, 'npm:second')).toBeNull();
    for (const params of [
      { value: 1 },
      { key: 'a..b', value: 1 },
      { key: 'a.b.c', value: 1 },
    ]) {
      expect((await failure(ask('snap_setState', params))).code).toBe(-32602);
    }
    await controller.lock();
    await ask('snap_setState', { key: 'open', value: 2, encrypted: false });
    expect(await ask('snap_getState', { encrypted: false })).toEqual({
      open: 2,
    });
  });
});
