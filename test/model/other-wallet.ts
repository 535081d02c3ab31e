import { Disk } from './disk.js';
import { copyOf } from './model.js';
import { OPERATIONS } from './operations.js';
import { changeElsewhere, createWallet } from './world.js';

const disk = new Disk([undefined]);
const revisions = [];
let model;

/** The vault and the model of a wallet that no scenario made, at a revision from 1. */
export async function otherWallet(revision) {
  while (revisions.length < revision) {
    if (model) {
      await changeElsewhere(disk, model, OPERATIONS.renameKeyring(model, 0, 0));
    }
    model ??= await createWallet(disk, 'other', [2]);
    revisions.push({ vault: await disk.read(), model: copyOf(model) });
  }
  return revisions[revision - 1];
}
