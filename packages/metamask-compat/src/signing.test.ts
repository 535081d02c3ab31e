import { A0 } from '../../../test/support/wallets.js';
import { restored } from '../test/fixtures.js';

// Neither text is whole JSON, so a parser that ran first would report that instead.
it.each([
  ['values', () => `[${'{},'.repeat(600_000)}`, 'over 600,000 values'],
  ['levels', () => '['.repeat(200), 'over 64 levels'],
])(
  'refuses typed data with too many %s before parsing it',
  async (_name, text, message) => {
    const { controller } = await restored();
    await expect(
      controller.signTypedMessage({ from: A0, data: text() }, 'V4'),
    ).rejects.toThrow(message);
  },
);
