import { connectedSnaps } from '../connections.js';
import { overLimit } from '../errors.js';
import { callRpc, invocation } from '../handlers/rpc.js';
import { notPermitted } from '../permissions/permission.js';
import { otherSnaps } from '../permissions/rpc.js';
import { defineMethod } from './method.js';

/** Without an end to the chain, snaps could keep each other running for ever. */
const MAX_HOPS = 8;

export const invokeSnap = defineMethod({
  names: ['wallet_invokeSnap', 'wallet_snap'],
  // The other snap's `initialConnections` can stand in for the permission.
  permissions: [],
  params: invocation,
  async run({ snapId, request }, { host, snap, instance }) {
    if (
      !Object.hasOwn(otherSnaps.of(snap) ?? {}, snapId) &&
      !connectedSnaps(host.wallet, snap.id).includes(snapId)
    ) {
      throw notPermitted(snap, 'wallet_snap with that snap');
    }
    const hops = instance.hops + 1;
    if (hops > MAX_HOPS) {
      throw overLimit(
        `A snap can call another only while it answers a call, in a chain of at most ${MAX_HOPS}. Call it from a handler.`,
      );
    }
    return instance.waitFor(callRpc(host, snap.id, snapId, request, hops), () =>
      host.runner.isWaitingOnUser(snapId),
    );
  },
});
