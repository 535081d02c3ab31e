import { connectedSnaps } from '../connections.js';
import { callRpc, invocation } from '../handlers/rpc.js';
import { nextHop } from '../hops.js';
import { notPermitted } from '../permissions/permission.js';
import { otherSnaps } from '../permissions/rpc.js';
import { defineMethod } from './method.js';

export const invokeSnap = defineMethod({
  names: ['wallet_invokeSnap', 'wallet_snap'],
  // The other snap's `initialConnections` can stand in for the permission.
  permissions: [],
  params: invocation,
  async run({ snapId, request }, { host, snap, instance, signal }) {
    if (
      !Object.hasOwn(otherSnaps.of(snap) ?? {}, snapId) &&
      !connectedSnaps(host.wallet, snap.id).includes(snapId)
    ) {
      throw notPermitted(snap, 'wallet_snap with that snap');
    }
    const hops = nextHop(host.runner, snap.id);
    const answer = instance.whileWanted({ signal }, async (wanted) =>
      callRpc(host, snap.id, snapId, request, { hops, signal: wanted }),
    );
    return instance.waitFor(answer, () => host.runner.isWaitingOnUser(snapId));
  },
});
