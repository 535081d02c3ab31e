import type {
  ApprovalControllerActions,
  ApprovalControllerEvents,
} from '@metamask/approval-controller';
import type { Messenger } from '@metamask/messenger';
import type { Json } from '@metamask/utils';

import type { Alert } from './content.js';
import type { Rendering } from './template.js';

/** A confirmation as plain JSON, fit for a message port. */
export type ConfirmationView = Rendering & {
  id: string;
  /** Starts at 0, and rises each time that what is shown changes. */
  revision: number;
  type: string;
};

/** Only the first answer counts. An outdated revision's `onSubmit` approves nothing. */
export type Confirmation = ConfirmationView & {
  onSubmit: (value?: unknown) => void;
  onCancel: () => void;
};

export type ConfirmationRequest = {
  /** For a caller that must know it beforehand. It is random by default, and must never be used twice. */
  id?: string;
  origin: string;
  type: string;
  requestData?: Record<string, Json>;
  requestState?: Record<string, Json>;
  /** Shown beside the template's own. */
  alerts?: readonly Alert[];
  signal?: AbortSignal;
};

export type OpenConfirmation = {
  id: string;
  /** What the user submitted. */
  result: Promise<unknown>;
  /** Replaces `requestState`. Does nothing once the confirmation has gone. */
  update: (requestState: Record<string, Json>) => void;
};

/** An open confirmation whose very subject may change, such as a transaction's fees. */
export type RevisableConfirmation = OpenConfirmation & {
  /** Replaces what is asked. Returns false, and changes nothing, once the user has answered. */
  revise: (
    request: Pick<ConfirmationRequest, 'requestData' | 'alerts'>,
  ) => boolean;
};

export type CloseReason =
  | 'approved'
  | 'cancelled'
  | 'aborted'
  | 'expired'
  | 'failed'
  | 'locked'
  | 'destroyed';

export type ConfirmationsEvents =
  | { type: 'Confirmations:added'; payload: [view: ConfirmationView] }
  | { type: 'Confirmations:updated'; payload: [view: ConfirmationView] }
  | {
      type: 'Confirmations:closed';
      payload: [id: string, reason: CloseReason];
    };

export type ConfirmationsMessenger = Messenger<
  'Confirmations',
  ApprovalControllerActions,
  ConfirmationsEvents | ApprovalControllerEvents
>;
