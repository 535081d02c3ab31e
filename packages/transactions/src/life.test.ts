import {
  advance,
  isOver,
  isResendDue,
  isWatched,
  lifeAt,
  Stage,
} from './life.js';

const EVENTS = {
  mined: { type: 'mined', head: 10n, block: 10n, hasSucceeded: true },
  'mined-later': { type: 'mined', head: 12n, block: 12n, hasSucceeded: true },
  'mined-failing': {
    type: 'mined',
    head: 10n,
    block: 10n,
    hasSucceeded: false,
  },
  'mined-63-deep': { type: 'mined', head: 73n, block: 10n, hasSucceeded: true },
  'mined-64-deep': { type: 'mined', head: 74n, block: 10n, hasSucceeded: true },
  'rival-mined': { type: 'rival-mined', head: 10n, block: 10n, hash: '0xb' },
  'nonce-used': { type: 'nonce-used', head: 10n },
  'nonce-used-64-later': { type: 'nonce-used', head: 74n },
};

/** Events by name, with `*3` after one that comes three times. */
const after = (stage, script) =>
  script
    .split(' ')
    .flatMap((word) => {
      const [name, times = 1] = word.split('*');
      return Array(Number(times)).fill(EVENTS[name] ?? { type: name });
    })
    .reduce(advance, lifeAt(stage));

// One event at each stage. A dot means that the stage stays as it is.
const [names, ...rows] = `
  stage        approved rejected failed signed       handed-back accepted  refused unanswered deferred in-pool   missing mined     mined-failing rival-mined nonce-used
  unapproved   signing  rejected failed .            .           .         .       .          .        .         .       .         .             .           .
  signing      .        rejected failed broadcasting handed-back .         .       .          .        .         .       .         .             .           .
  rejected     .        .        .      .            .           .         .       .          .        .         .       .         .             .           .
  failed       .        .        .      .            .           .         .       .          .        .         .       .         .             .           .
  handed-back  .        .        .      .            .           .         .       .          .        .         .       .         .             .           .
  broadcasting .        .        .      .            .           submitted failed  uncertain  .        .         .       .         .             .           .
  submitted    .        .        .      .            .           .         dropped .          .        .         .       confirmed reverted      replaced    .
  uncertain    .        .        .      .            .           submitted dropped .          .        submitted .       confirmed reverted      replaced    .
  dropped      .        .        .      .            .           submitted .       .          .        submitted .       confirmed reverted      replaced    .
  confirmed    .        .        .      .            .           .         .       .          .        .         .       .         reverted      replaced    .
  reverted     .        .        .      .            .           .         .       .          .        .         .       confirmed .             replaced    .
  replaced     .        .        .      .            .           .         .       .          .        .         .       confirmed reverted      .           .
`
  .trim()
  .split('\n')
  .map((line) => line.trim().split(/ +/u));

it('has a row for every stage', () => {
  expect(rows.map(([stage]) => stage)).toEqual(Object.values(Stage));
});

it.each(rows.map(([stage, ...cells]) => [stage, cells]))(
  'takes each event at the stage %s',
  (stage, cells) => {
    expect(
      names.slice(1).map((name) => [name, after(stage, name).stage]),
    ).toEqual(
      cells.map((cell, index) => [
        names[index + 1],
        cell === '.' ? stage : cell,
      ]),
    );
  },
);

const UNHEEDED =
  'missing deferred missing deferred missing*2 deferred missing*4 deferred missing*8';

it.each([
  // A stranger's transaction is believed at the third poll in a row.
  ['nonce-used*2', { stage: 'submitted' }],
  ['nonce-used*3', { stage: 'replaced', isFinal: false }],
  ['nonce-used*2 in-pool nonce-used*2', { stage: 'submitted' }],
  ['nonce-used*2 missing nonce-used*2', { stage: 'submitted' }],
  ['nonce-used*3 mined', { stage: 'confirmed', wasReplaced: false }],
  ['nonce-used*3 nonce-used-64-later', { stage: 'replaced', isFinal: true }],
  // Being missing is not enough to be dropped: the node must also fail to take it back.
  ['missing*1000', { stage: 'submitted' }],
  [UNHEEDED, { stage: 'submitted' }],
  [`${UNHEEDED} deferred`, { stage: 'dropped', wasInDoubt: true }],
  [`${UNHEEDED} accepted missing*16 deferred`, { stage: 'submitted' }],
  ['missing deferred*9', { stage: 'submitted' }],
  ['refused mined', { stage: 'confirmed', block: 10n, wasInDoubt: true }],
  // So is a reorganisation believed at the third poll.
  ['mined in-pool*2', { stage: 'confirmed' }],
  ['mined missing*2 mined missing*2', { stage: 'confirmed' }],
  ['mined in-pool*3', { stage: 'submitted' }],
  ['mined missing*3', { stage: 'uncertain' }],
  ['mined nonce-used*3', { stage: 'replaced' }],
  ['mined mined-later', { stage: 'confirmed', block: 12n }],
  ['mined rival-mined', { stage: 'replaced', replacedBy: '0xb' }],
  ['rival-mined missing*3', { stage: 'dropped', wasReplaced: true }],
  // Nothing is watched past the depth.
  ['mined-63-deep missing*3', { stage: 'uncertain' }],
  [
    'mined-64-deep missing*3 rival-mined',
    { stage: 'confirmed', isFinal: true },
  ],
])('takes a submitted transaction through %s', (script, expected) => {
  expect(after(Stage.Submitted, script)).toMatchObject(expected);
});

it.each(['mined in-pool*3', 'rival-mined missing*3'])(
  'forgets the block and the rival after %s',
  (script) => {
    const { block, replacedBy } = after(Stage.Submitted, script);
    expect([block, replacedBy]).toEqual([undefined, undefined]);
  },
);

it('watches a dropped transaction, and not a final one', () => {
  expect([
    isWatched(lifeAt(Stage.Dropped)),
    isOver(after(Stage.Submitted, 'mined-64-deep')),
  ]).toEqual([true, true]);
});

it('sends a lost transaction again ever more slowly', () => {
  const polls = Array.from({ length: 50 }, (_, misses) => misses);
  expect(
    polls.filter((misses) =>
      isResendDue({ ...lifeAt(Stage.Submitted), misses }),
    ),
  ).toEqual([1, 2, 4, 8, 16, 32, 48]);
});
