import { readString } from '@keyward/keyring-api/internal';

import { toParameter } from './check/review.js';
import type { Review } from './check/review.js';
import type { Job } from './job.js';

/** Resolves to the signed bytes. The permission may go while a device is thinking, so it is checked on both sides. */
export async function sign(
  { host, store, requester, from }: Job,
  id: string,
  approved: Review,
): Promise<string> {
  host.lifetime.check(requester.signal);
  const { keyringType } = requester.authorize(from);
  store.apply(
    id,
    { type: 'approved' },
    { transaction: approved.request.transaction, signingWith: keyringType },
  );
  const raw = await host.sign(
    { account: from, keyringType },
    toParameter(approved),
    requester,
  );
  host.lifetime.check(requester.signal);
  requester.authorize(from);
  return readString(raw, 'signature');
}
