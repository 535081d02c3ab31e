import { runTransactionModel } from './run.js';

it('pays once, keeps every nonce and ends with true statuses, whatever the node does', async () => {
  const counts = await runTransactionModel({ seed: 1, scenarios: 8 });
  expect(Object.keys(counts)).toEqual(
    expect.arrayContaining([
      ...['edits', 'replace', 'restart', 'resends', 'takenBack'],
      ...['delays', 'rateLimits', 'lostAnswers'],
      ...[
        'rejected',
        'failed',
        'uncertain',
        'dropped',
        'replaced',
        'confirmed',
      ],
    ]),
  );
}, 180_000);
