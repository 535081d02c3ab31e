import { parseEther, parseUnits } from 'ethers';

import { labelled } from '../../packages/wallet/test/harness.js';
import { sleep } from './gateway.js';

const gwei = (text) => parseUnits(text.split(' ')[0], 'gwei');

/** Reads each prompt as a person would, thinks for a while, and then refuses, approves or edits. */
export async function answerPrompt(
  { content, alerts, onSubmit, onCancel },
  { random, auditor, count, isCurrent },
) {
  const rows = labelled(content);
  const shown = {
    from: rows.Account.toLowerCase(),
    value: parseEther(rows.Amount.split(' ')[0]),
    nonce: Number(rows.Nonce),
    gas: BigInt(rows['Gas limit']),
    cap: gwei(rows['Gas price'] ?? rows['Max fee per gas']),
    tip: gwei(rows['Gas price'] ?? rows['Max priority fee per gas']),
    alerts: alerts.map(({ id }) => id),
    isReplacement: content[0].text !== 'Confirm a transaction',
  };
  await sleep(random.below(random.pick([10, 3000, 20_000])));
  const choice = random.weighted({
    approve: 24,
    refuse: 2,
    fees: 3,
    price: 2,
    gas: 1,
    nonce: 2,
  });
  if (choice === 'refuse') {
    onCancel();
    return;
  }
  const scale = BigInt(random.pick([30, 105, 200]));
  const [cap, tip] = [shown.cap, shown.tip].map((wei) => (wei * scale) / 100n);
  const nonce = Math.max(0, shown.nonce + random.pick([-1, -1, 1]));
  const [edits, signed] = {
    approve: [],
    fees: [
      { maxFeePerGas: cap, maxPriorityFeePerGas: tip },
      { cap, tip },
    ],
    price: [{ gasPrice: cap }, { cap, tip: cap }],
    gas: [{ gas: 30_000 }, { gas: 30_000n }],
    nonce: [{ nonce }, { nonce, hasEditedNonce: true }],
  }[choice];
  // An answer to a prompt that has since changed approves nothing.
  if (isCurrent()) {
    auditor.approvals.push({ ...shown, ...signed });
    count(edits ? 'edits' : 'approvals');
  }
  onSubmit(edits);
}
