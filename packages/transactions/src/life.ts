// A transaction's life, as one pure state machine. Everything else in this
// package finds out what happened, and tells it to `advance`.

/** An outcome is watched until this many blocks have been built on it. */
export const REORG_DEPTH = 64n;

/** The nodes behind one URL lag each other, so one poll overturns nothing. */
const POLLS_TO_BELIEVE = 3;

/** A lost transaction is sent again after 1, 2, 4 and 8 polls, and then at this interval. */
const POLLS_BETWEEN_RESENDS = 16;

/** How many resends in a row the node must turn down before it counts as dropped. */
const DEFERRALS_TO_DROP = 5;

export enum Stage {
  Unapproved = 'unapproved',
  Signing = 'signing',
  Rejected = 'rejected',
  Failed = 'failed',
  /** Given to the site, which may send it or not. */
  HandedBack = 'handed-back',
  /** The first broadcast is under way. */
  Broadcasting = 'broadcasting',
  Submitted = 'submitted',
  Uncertain = 'uncertain',
  Dropped = 'dropped',
  Confirmed = 'confirmed',
  Reverted = 'reverted',
  Replaced = 'replaced',
}

export type Life = Readonly<{
  stage: Stage;
  /** The block that used its nonce. If a stranger's transaction did, the head when that was seen. */
  block?: bigint;
  replacedBy?: string;
  isFinal?: boolean;
  /** The user may have taken it for lost, and so may try it again. */
  wasInDoubt?: boolean;
  /** The user was told that it lost its nonce, so it is never sent again. */
  wasReplaced?: boolean;
  /** Polls in a row that contradicted the stage. */
  contradictions: number;
  /** Polls in a row in which the node did not know it. */
  misses: number;
  /** Tries in a row at which the node did not take it back. */
  deferrals: number;
}>;

export type LifeEvent =
  // The user and the keyring.
  | { type: 'approved' | 'rejected' | 'failed' | 'handed-back' | 'signed' }
  // A broadcast. After `deferred`, the node lacks it but gave no lasting reason.
  | { type: 'accepted' | 'refused' | 'unanswered' | 'deferred' }
  // A poll that found the nonce unused.
  | { type: 'in-pool' | 'missing' }
  // A poll that found it used: by this transaction, another of this wallet's, or a stranger's.
  | { type: 'mined'; head: bigint; block: bigint; hasSucceeded: boolean }
  | { type: 'rival-mined'; head: bigint; block: bigint; hash: string }
  | { type: 'nonce-used'; head: bigint };

export function lifeAt(stage: Stage): Life {
  return { stage, contradictions: 0, misses: 0, deferrals: 0 };
}

/** Whether it was broadcast, and its nonce has not been used. */
export function isPending({ stage }: Life): boolean {
  return [
    Stage.Broadcasting,
    Stage.Submitted,
    Stage.Uncertain,
    Stage.Dropped,
  ].includes(stage);
}

/** Whether it was broadcast, and a block has used its nonce. */
export function isSettled({ stage }: Life): boolean {
  return [Stage.Confirmed, Stage.Reverted, Stage.Replaced].includes(stage);
}

/** Whether it is in a block itself. */
export function isMined({ stage }: Life): boolean {
  return stage === Stage.Confirmed || stage === Stage.Reverted;
}

export function isWatched(life: Life): boolean {
  return isPending(life) || (isSettled(life) && !life.isFinal);
}

/** Whether nothing can change it any more. */
export function isOver(life: Life): boolean {
  return (
    !isWatched(life) &&
    life.stage !== Stage.Unapproved &&
    life.stage !== Stage.Signing
  );
}

export function isResendDue({ misses }: Life): boolean {
  return (
    misses > 0 &&
    (POLLS_BETWEEN_RESENDS % misses === 0 ||
      misses % POLLS_BETWEEN_RESENDS === 0)
  );
}

/** The life after an event. An event that cannot happen at its stage changes nothing. */
export function advance(life: Life, event: LifeEvent): Life {
  const stage = EARLY_STEPS[life.stage]?.[event.type];
  if (stage) {
    return moveTo(life, stage);
  }
  return isWatched(life) && life.stage !== Stage.Broadcasting
    ? advanceWatched(life, event)
    : life;
}

/** Up to the answer to the first broadcast, each event names the next stage outright. */
const EARLY_STEPS: Partial<
  Record<Stage, Partial<Record<LifeEvent['type'], Stage>>>
> = {
  [Stage.Unapproved]: {
    approved: Stage.Signing,
    rejected: Stage.Rejected,
    failed: Stage.Failed,
  },
  [Stage.Signing]: {
    signed: Stage.Broadcasting,
    'handed-back': Stage.HandedBack,
    rejected: Stage.Rejected,
    failed: Stage.Failed,
  },
  [Stage.Broadcasting]: {
    accepted: Stage.Submitted,
    refused: Stage.Failed,
    unanswered: Stage.Uncertain,
  },
};

function advanceWatched(life: Life, event: LifeEvent): Life {
  switch (event.type) {
    case 'mined': {
      const stage = event.hasSucceeded ? Stage.Confirmed : Stage.Reverted;
      return { ...settle(life, stage, event), wasReplaced: false };
    }
    case 'rival-mined':
      return { ...settle(life, Stage.Replaced, event), replacedBy: event.hash };
    case 'nonce-used': {
      const { head } = event;
      const wasTakenByStranger =
        life.stage === Stage.Replaced && life.replacedBy === undefined;
      return wasTakenByStranger
        ? settle(life, Stage.Replaced, { head, block: life.block ?? head })
        : onceBelieved(
            life,
            settle(life, Stage.Replaced, { head, block: head }),
          );
    }
    default:
      return isSettled(life)
        ? undoBlock(life, event)
        : advancePending(life, event);
  }
}

function advancePending(life: Life, { type }: LifeEvent): Life {
  switch (type) {
    case 'in-pool':
      return moveTo(life, Stage.Submitted);
    case 'missing':
      return { ...life, contradictions: 0, misses: life.misses + 1 };
    // These three keep the count of misses, so that resends go on slowing down.
    case 'accepted':
      return { ...moveTo(life, Stage.Submitted), misses: life.misses };
    case 'refused':
      return { ...moveTo(life, Stage.Dropped), misses: life.misses };
    case 'deferred': {
      const deferrals = life.deferrals + 1;
      return deferrals >= DEFERRALS_TO_DROP &&
        life.misses >= POLLS_BETWEEN_RESENDS
        ? { ...moveTo(life, Stage.Dropped), misses: life.misses }
        : { ...life, deferrals };
    }
    default:
      return life;
  }
}

/** A nonce that was used is found unused: the chain has been reorganised. */
function undoBlock(life: Life, { type }: LifeEvent): Life {
  switch (type) {
    case 'in-pool':
      return onceBelieved(life, moveTo(life, Stage.Submitted));
    case 'missing':
      return onceBelieved(
        life,
        moveTo(life, life.wasReplaced ? Stage.Dropped : Stage.Uncertain),
      );
    default:
      return life;
  }
}

/** Gives `next` once enough polls in a row have called for it, and until then counts them. */
function onceBelieved(life: Life, next: Life): Life {
  const contradictions = life.contradictions + 1;
  return contradictions >= POLLS_TO_BELIEVE
    ? next
    : { ...life, contradictions };
}

function settle(
  life: Life,
  stage: Stage,
  { head, block }: { head: bigint; block: bigint },
): Life {
  return {
    ...moveTo(life, stage),
    block,
    isFinal: head - block >= REORG_DEPTH,
  };
}

function moveTo(life: Life, stage: Stage): Life {
  return {
    ...lifeAt(stage),
    wasInDoubt:
      life.wasInDoubt === true ||
      stage === Stage.Uncertain ||
      stage === Stage.Dropped,
    wasReplaced: life.wasReplaced === true || stage === Stage.Replaced,
  };
}
