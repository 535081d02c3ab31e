import { afterEach, describe, expect, it } from '@jest/globals';

import {
  destroyAll,
  failure,
  ID,
  setUp,
  withSnap,
} from '../../test/harness.js';

afterEach(destroyAll);

const jsx = (type, props, ...children) => ({
  type,
  props: { ...props, children },
  key: null,
});

describe('dialogs', () => {
  it('show both formats alike, as text with nothing hidden', async () => {
    const { ask, shown } = await withSnap({ snap_dialog: {} });
    const contents = [
      {
        type: 'panel',
        children: [
          { type: 'heading', value: 'Pay' },
          { type: 'text', value: '<b>a\u202e</b> here (https://a.example)' },
          {
            type: 'row',
            label: 'To',
            value: { type: 'address', value: '0x01' },
          },
          { type: 'divider' },
          { type: 'copyable', value: 'code' },
        ],
      },
      jsx(
        'Box',
        {},
        jsx('Heading', {}, 'Pay'),
        jsx(
          'Text',
          {},
          jsx('Bold', {}, '<b>a\u202e</b>'),
          ' ',
          false,
          jsx('Link', { href: 'https://a.example' }, 'here'),
        ),
        [
          jsx('Row', { label: 'To' }, jsx('Address', { address: '0x01' })),
          null,
        ],
        jsx('Copyable', { value: 'code' }),
      ),
    ];
    for (const content of contents) {
      await ask('snap_dialog', { type: 'alert', content });
      expect(shown.at(-1).content).toEqual([
        { type: 'field', label: 'Message from the snap', value: 'Fixture' },
        { type: 'heading', text: 'Pay' },
        { type: 'text', text: '<b>a⟨U+202E⟩</b> here (https://a.example)' },
        { type: 'field', label: 'To', value: '0x01' },
        { type: 'code', label: '', text: 'code' },
      ]);
    }
    const deep = Array(70)
      .fill()
      .reduce((child) => ({ type: 'panel', children: [child] }), 'x');
    for (const params of [
      {},
      { content: {} },
      { content: deep },
      { id: 'none' },
      { type: 'other', content: contents[0] },
    ]) {
      expect((await failure(ask('snap_dialog', params))).code).toBe(-32602);
    }
  });

  it('take a custom dialog through its steps, with its form and context', async () => {
    const { install, invoke, user, snaps, wallet } = await setUp();
    const step = (words) =>
      JSON.stringify(
        jsx(
          'Container',
          {},
          jsx(
            'Form',
            { name: 'form' },
            jsx('Field', { label: words }, jsx('Input', { name: 'to' })),
            jsx('Checkbox', { name: 'fast', checked: false }),
          ),
          jsx('Footer', {}, jsx('Button', { name: words }, words)),
        ),
      );
    await install({
      permissions: { snap_dialog: {} },
      bundle: `
        const ask = (name, params) => snap.request({ method: 'snap_' + name, params });
        exports.onRpcRequest = async () =>
          ask('dialog', { id: await ask('createInterface', { ui: ${step('Next')}, context: { n: 1 } }) });
        exports.onUserInput = async ({ id, event, context }) => {
          if (event.name === 'Next') await ask('updateInterface', { id, ui: ${step('Send')} });
          if (event.name === 'Send') await ask('resolveInterface', { id, value: [context, await ask('getInterfaceState', { id })] });
        };`,
    });
    const asked = user.next();
    const result = invoke(ID, 'x');
    const first = await asked;
    const again = user.next();
    first.onSubmit('alice');
    const second = await again;
    expect([first.submitText, second.submitText]).toEqual(['Next', 'Send']);

    await snaps.sendInput(second.id, {
      type: 'InputChangeEvent',
      name: 'fast',
      value: true,
    });
    await snaps.sendInput(second.id, {
      type: 'ButtonClickEvent',
      name: 'Send',
    });
    expect(await result).toEqual([
      { n: 1 },
      { form: { to: 'alice', fast: true } },
    ]);
    expect(wallet.confirmations.list()).toEqual([]);
  });

  it('give null for a cancelled custom dialog, even if the snap cannot take the click', async () => {
    const { ask, user } = await withSnap({ snap_dialog: {} });
    const buttons = ['No', 'Yes'].map((name) => jsx('Button', { name }, name));
    user.answer = ({ onCancel }) => onCancel();

    expect(
      await ask('snap_dialog', { content: jsx('Footer', {}, buttons) }),
    ).toBeNull();
  });

  it("keep one snap from another's interface", async () => {
    const { ask, install } = await withSnap({ snap_dialog: {} });
    await install({ id: 'npm:second', permissions: { snap_dialog: {} } });
    const id = await ask('snap_createInterface', {
      ui: jsx('Box'),
      context: { a: 1 },
    });

    expect(await ask('snap_getInterfaceContext', { id })).toEqual({ a: 1 });
    expect(
      (await failure(ask('snap_getInterfaceContext', { id }, 'npm:second')))
        .code,
    ).toBe(-32602);
  });
});
