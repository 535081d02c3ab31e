import type { Alert } from '@keyward/confirmations';
import { alert } from '@keyward/confirmations/internal';
import { KeyringError } from '@keyward/keyring-api';
import { isKeyringError } from '@keyward/keyring-api/internal';

import { fillIn, review } from './check/review.js';
import type { Review } from './check/review.js';
import { applyEdits, changesOtherFee, readEdits } from './draft/edits.js';
import type { Job } from './job.js';
import { Prompt } from './prompt.js';

/** Ends the loop with a UI that submits the same bad edit whatever it is shown. */
const MAX_INVALID_EDITS = 5;

/**
 * Asks the user until they approve, and resolves to what they approved, with
 * their edits. Edits that raise a new alert, or cannot be made, are shown first.
 *
 * @param id - Of the transaction's entry in the store.
 */
export async function confirm(
  job: Job,
  id: string,
  first: Review,
  pluginAlerts: readonly Alert[],
): Promise<Review> {
  let current = first;
  let complaints: Alert[] = [];
  for (let invalidEdits = 0; invalidEdits < MAX_INVALID_EDITS;) {
    const { answer, shown } = await new Prompt(job, id, current, [
      ...pluginAlerts,
      ...complaints,
    ]).ask();
    try {
      const { edited, isApproved } = judgeAnswer(shown, answer);
      if (isApproved) {
        return edited;
      }
      [current, complaints] = [edited, []];
    } catch (error) {
      if (!isKeyringError(error)) {
        throw error;
      }
      invalidEdits += 1;
      current = shown;
      complaints = [
        alert(
          'invalid-edit',
          'warning',
          `Your changes were not made. ${error.message}`,
        ),
      ];
    }
  }
  throw new KeyringError(
    'aborted',
    `The edits to the transaction were invalid ${MAX_INVALID_EDITS} times, so nothing was signed. Ask again.`,
  );
}

/** Edits are checked against the facts that were shown, so that only an edit can raise a new alert. */
function judgeAnswer(
  shown: Review,
  answer: unknown,
): { edited: Review; isApproved: boolean } {
  const edits = readEdits(answer, shown.request);
  if (!edits) {
    return { edited: shown, isApproved: true };
  }
  const draft = applyEdits(shown.draft, shown.request, edits);
  const edited = review(draft, shown.facts, fillIn(draft, shown.facts));
  const seen = new Set(shown.alerts.map((item) => JSON.stringify(item)));
  const isApproved =
    edited.alerts.every((item) => seen.has(JSON.stringify(item))) &&
    !changesOtherFee(
      shown.request.transaction,
      edited.request.transaction,
      edits,
    );
  return { edited, isApproved };
}
