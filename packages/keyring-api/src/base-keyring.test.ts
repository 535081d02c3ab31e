import { BaseKeyring, KeyringError } from './index.js';

class ListKeyring extends BaseKeyring {
  type = 'List';
  wiped = [];
  create = () => [];
  restore = (data) => data;
  serialize = () => this.current();
  wipe = (state) => this.wiped.push(state);
  push = (item, signal) =>
    this.change((state) => ({ state: [...state, item], result: item }), signal);
}

async function setup() {
  const keyring = new ListKeyring();
  await keyring.init();
  return keyring;
}

const tick = () => new Promise((resolve) => setTimeout(resolve, 0));

describe('BaseKeyring', () => {
  it('shows its listener one change at a time', async () => {
    const keyring = await setup();
    const seen = [];
    keyring.subscribe(async () => {
      await tick();
      seen.push(keyring.serialize());
    });
    await Promise.all([keyring.push('a'), keyring.push('b')]);
    expect(seen).toEqual([['a'], ['a', 'b']]);
  });

  it('takes back only the change that its listener refused', async () => {
    const keyring = await setup();
    keyring.subscribe(async () => {
      if (keyring.serialize().includes('bad')) {
        throw new KeyringError('vault-conflict', 'Stale.');
      }
    });
    const results = await Promise.allSettled(
      ['a', 'bad', 'b'].map((item) => keyring.push(item)),
    );
    expect(results[1].reason.code).toBe('vault-conflict');
    expect(keyring.serialize()).toEqual(['a', 'b']);
  });

  it('does not reach the first listener when a later one refuses', async () => {
    const keyring = await setup();
    const saved = [];
    const shown = [];
    keyring.subscribe(async () => saved.push(keyring.serialize()));
    keyring.subscribe(() => Promise.reject(new Error('no')));
    keyring.subscribe(async () => shown.push(keyring.serialize()));
    await expect(keyring.push('a')).rejects.toMatchObject({
      code: 'store-failed',
    });
    expect(saved).toEqual([]);
    expect(shown).toEqual([['a'], []]);
  });

  it('lets a save under way finish after destroy, and rejects waiting changes at once', async () => {
    const keyring = await setup();
    let finishSave;
    keyring.subscribe(() => new Promise((resolve) => (finishSave = resolve)));
    const saving = keyring.push('a');
    const waiting = keyring.push('b');
    await tick();
    void keyring.destroy();
    expect(keyring.wiped).toEqual([['a'], []]);
    await expect(waiting).rejects.toMatchObject({ code: 'locked' });
    finishSave();
    await expect(saving).resolves.toBe('a');
    expect(() => keyring.serialize()).toThrow('closed');
  });

  it('drops an aborted change without letting later ones jump the queue', async () => {
    const keyring = await setup();
    const saves = [];
    keyring.subscribe(() => new Promise((resolve) => saves.push(resolve)));
    const abort = new AbortController();
    const first = keyring.push('a');
    const dropped = keyring.push('b', abort.signal);
    const last = keyring.push('c');
    abort.abort();
    await expect(dropped).rejects.toMatchObject({ code: 'aborted' });
    await tick();
    expect(saves).toHaveLength(1);
    saves[0]();
    await first;
    await tick();
    saves[1]();
    await last;
    expect(keyring.serialize()).toEqual(['a', 'c']);
  });

  it('refuses to be loaded a second time', async () => {
    const keyring = await setup();
    await keyring.push('a');
    await expect(keyring.deserialize([])).rejects.toMatchObject({
      code: 'invalid-input',
    });
    expect(keyring.serialize()).toEqual(['a']);
  });

  it('wipes a state that arrives after destroy', async () => {
    const keyring = new ListKeyring();
    const loading = keyring.deserialize(tick().then(() => ['secret']));
    void keyring.destroy();
    await expect(loading).rejects.toMatchObject({ code: 'locked' });
    await tick();
    expect(keyring.wiped).toEqual([['secret']]);
  });
});
