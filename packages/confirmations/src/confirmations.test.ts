import { jest } from '@jest/globals';
import fc from 'fast-check';

import { failure } from '../../../test/support/wallets.js';
import { Confirmations, revealHidden } from './index.js';

const ORIGIN = 'https://dapp.example';
const note = {
  getValues: ({ requestState }) => ({
    content: [{ type: 'text', text: requestState.text ?? '' }],
  }),
};

function setup(onConfirmation) {
  const shown = [];
  const events = [];
  const confirmations = new Confirmations({
    onConfirmation: onConfirmation ?? ((item) => shown.push(item)),
  });
  confirmations.setTemplate('note', note);
  const { messenger } = confirmations;
  messenger.subscribe('Confirmations:added', () => events.push('added'));
  messenger.subscribe('Confirmations:updated', () => events.push('updated'));
  messenger.subscribe('Confirmations:closed', (_id, reason) =>
    events.push(reason),
  );
  const open = (options) =>
    confirmations.open({ origin: ORIGIN, type: 'note', ...options });
  return { confirmations, messenger, shown, events, open };
}

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

it('takes an id from its caller, but not that of an open request', () => {
  const { open, shown } = setup();
  open({ id: 'mine' });
  expect(() => open({ id: 'mine' })).toThrow(failure('invalid-input'));
  expect(shown.map(({ id }) => id)).toEqual(['mine']);
});

describe('a revised request', () => {
  it('outdates what was shown, though the template draws the same', async () => {
    const { open, shown, events } = setup();
    const { result, revise } = open({ requestData: { fee: 1 } });
    expect([revise({ requestData: { fee: 1 } }), events]).toEqual([
      true,
      ['added'],
    ]);
    revise({ requestData: { fee: 2 } });
    shown[0].onSubmit('old');
    shown[1].onSubmit('new');
    expect([revise({ requestData: { fee: 3 } }), await result, events]).toEqual(
      [false, 'new', ['added', 'updated', 'approved']],
    );
  });

  it('is asked again if the approval controller, which had the old data, accepts it', async () => {
    const { open, shown, messenger } = setup();
    const { id, result, revise } = open({ requestData: { fee: 1 } });
    revise({ requestData: { fee: 2 } });
    await messenger.call('ApprovalController:acceptRequest', id, 'old');
    await jest.advanceTimersByTimeAsync(0);
    const { pendingApprovals } = messenger.call('ApprovalController:getState');
    expect([pendingApprovals[id].requestData, shown.length]).toEqual([
      { fee: 2 },
      2,
    ]);
    await messenger.call('ApprovalController:acceptRequest', id, 'new');
    expect(await result).toBe('new');
  });
});

it('holds a request in the approval controller until its first answer', async () => {
  const { open, shown, events, messenger } = setup();
  const { id, result } = open();
  const pending = () =>
    Object.keys(messenger.call('ApprovalController:getState').pendingApprovals);
  expect(pending()).toEqual([id]);
  shown[0].onSubmit('yes');
  shown[0].onCancel();
  shown[0].onSubmit('again');
  expect(await result).toBe('yes');
  expect([pending(), events, jest.getTimerCount()]).toEqual([
    [],
    ['added', 'approved'],
    0,
  ]);
});

it.each([
  ['cancelled', 'user-rejected', ({ shown }) => shown[0].onCancel()],
  ['aborted', 'aborted', (_parts, abort) => abort.abort()],
  ['expired', 'aborted', () => jest.advanceTimersByTime(15 * 60_000)],
  ['locked', 'locked', ({ confirmations }) => confirmations.closeAll('locked')],
  [
    'destroyed',
    'aborted',
    ({ confirmations }) => confirmations.closeAll('destroyed'),
  ],
  [
    'cancelled',
    'user-rejected',
    ({ messenger, shown }) =>
      messenger.call(
        'ApprovalController:rejectRequest',
        shown[0].id,
        new Error('no'),
      ),
  ],
])(
  'tells the app when one is %s, and rejects with %s',
  async (reason, code, act) => {
    const parts = setup();
    const abort = new AbortController();
    const { result } = parts.open({ signal: abort.signal });
    act(parts, abort);
    await expect(result).rejects.toEqual(failure(code));
    expect([
      parts.events,
      parts.confirmations.list(),
      jest.getTimerCount(),
    ]).toEqual([['added', reason], [], 0]);
  },
);

it('notices an approval made straight on the approval controller', async () => {
  const { open, messenger, events } = setup();
  const { id, result } = open();
  await messenger.call('ApprovalController:acceptRequest', id, 7);
  expect([await result, events]).toEqual([7, ['added', 'approved']]);
});

it('never approves content that has changed since it was shown', async () => {
  const { open, shown, events, confirmations } = setup();
  const { result, update } = open({ requestState: { text: 'one' } });
  update({ text: 'one' });
  update({ text: 'two' });
  shown[0].onSubmit('stale');
  expect(events).toEqual(['added', 'updated']);
  expect(shown[1]).toMatchObject({
    id: shown[0].id,
    revision: 1,
    content: [{ text: 'two' }],
  });
  confirmations.submit(structuredClone(confirmations.list()[0]), 'fresh');
  expect(await result).toBe('fresh');
  update({ text: 'three' });
  expect(events).toEqual(['added', 'updated', 'approved']);
});

it.each([
  () => {
    throw new Error('no window');
  },
  async () => Promise.reject(new Error('no window')),
])('rejects when onConfirmation fails (%#)', async (onConfirmation) => {
  const { open, events } = setup(onConfirmation);
  await expect(open().result).rejects.toEqual(
    failure('invalid-input', /onConfirmation/u),
  );
  expect(events).toEqual(['added', 'failed']);
});

it.each([
  { getValues: () => JSON.parse('{') },
  { getValues: () => ({ content: [{ type: 'html', text: '<b>' }] }) },
  {
    getValues: () => ({ content: [{ type: 'field', label: 'a', value: 1n }] }),
  },
  { ...note, getAlerts: () => undefined },
  { ...note, getAlerts: () => [{ id: 'a', severity: 'grave', content: [] }] },
])('shows nothing from a broken template (%#)', async (template) => {
  const { confirmations, shown } = setup();
  confirmations.setTemplate('note', template);
  await expect(
    confirmations.request({ origin: ORIGIN, type: 'note' }),
  ).rejects.toEqual(failure('invalid-input'));
  expect(shown).toEqual([]);
});

it('rejects when a template fails on an update', async () => {
  const { result, update } = setup().open();
  update({ text: 5 });
  await expect(result).rejects.toEqual(failure('invalid-input', /text/u));
});

it('keeps the alerts of a replaced template, gravest first, unless given others', () => {
  const { confirmations, open, shown } = setup();
  const alert = (severity) => ({ id: severity, severity, content: [] });
  confirmations.setTemplate('note', {
    ...note,
    getAlerts: () => [alert('info')],
  });
  confirmations.setTemplate('note', note);
  open({ alerts: [alert('danger')] });
  confirmations.setTemplate('note', { ...note, getAlerts: () => [] });
  open();
  expect(shown.map(({ alerts }) => alerts)).toEqual([
    [alert('danger'), alert('info')],
    [],
  ]);
});

it('reveals hidden characters in every string, whichever template made it', () => {
  const { confirmations, open } = setup();
  const text = 'a\u202eb';
  const content = [
    { type: 'heading', text },
    { type: 'text', text },
    { type: 'code', label: text, text },
    { type: 'address', label: text, address: text },
    { type: 'input', label: text },
    { type: 'accounts', accounts: [{ address: text, name: text }] },
    {
      type: 'section',
      label: text,
      content: [{ type: 'field', label: text, value: text }],
    },
  ];
  confirmations.setTemplate('note', {
    getValues: () => ({ content, submitText: text, cancelText: text }),
    getAlerts: () => [{ id: text, severity: 'info', content }],
  });
  open({ origin: text });
  const json = JSON.stringify(confirmations.list());
  expect(json).not.toContain('\u202e');
  expect(json.split('a⟨U+202E⟩b')).toHaveLength(12 * 2 + 4 + 1);
});

it.each([
  '0000',
  '000A',
  '000D',
  '00A0',
  '00AD',
  '061C',
  '200B',
  '200F',
  '2028',
  '2066',
  '2800',
  '3164',
  'D800',
  'FE0F',
  'FEFF',
  'E0041',
])('reveals U+%s', (code) => {
  expect(revealHidden(`a ${String.fromCodePoint(parseInt(code, 16))}`)).toBe(
    `a ⟨U+${code}⟩`,
  );
});

it('leaves visible text alone, and reveals nothing twice', () => {
  const text = '<b>héllo</b> 你好 שלום 😀';
  expect(revealHidden(text)).toBe(text);
  fc.assert(
    fc.property(
      fc.string({ unit: 'binary' }),
      (any) => revealHidden(revealHidden(any)) === revealHidden(any),
    ),
    { seed: 1 },
  );
});

it('limits the open confirmations of each origin', () => {
  const { open, shown } = setup();
  Array.from({ length: 10 }, () => open());
  expect(open).toThrow(failure('limit-exceeded'));
  open({ origin: 'https://other.example' });
  shown[0].onSubmit();
  open();
  expect(shown).toHaveLength(12);
});

it('gives the user a rest from an origin that they keep refusing', async () => {
  const { open } = setup(({ onCancel }) => onCancel());
  for (let count = 0; count < 5; count += 1) {
    await expect(open().result).rejects.toEqual(failure('user-rejected'));
  }
  expect(open).toThrow(failure('limit-exceeded'));
  jest.advanceTimersByTime(60_000);
  await expect(open().result).rejects.toEqual(failure('user-rejected'));
});

it.each([
  { origin: '' },
  { type: 'constructor' },
  { requestData: { a: 1n } },
  { requestState: [] },
  { signal: 1 },
  { alerts: {} },
  { data: {} },
])('refuses a malformed request (%#)', (options) => {
  expect(() => setup().open(options)).toThrow(failure('invalid-input'));
});
