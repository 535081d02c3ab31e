import {
  invalidInput,
  isRecord,
  toKeyringError,
} from '@keyward/keyring-api/internal';
import { ApprovalController } from '@metamask/approval-controller';
import { Messenger } from '@metamask/messenger';

import { checkOptions, copyData, readName, readRequest } from './arguments.js';
import { closeError, showError } from './close-errors.js';
import { readAlerts } from './content.js';
import type { Alert } from './content.js';
import { watchDeadline } from './deadline.js';
import { FloodGuard } from './flood-guard.js';
import { assertTemplate, render } from './template.js';
import type { Template, TemplateRequest } from './template.js';
import { defaultTemplates } from './templates/defaults.js';
import type {
  CloseReason,
  Confirmation,
  ConfirmationRequest,
  ConfirmationsMessenger,
  ConfirmationView,
  RevisableConfirmation,
} from './types.js';

type Entry = {
  request: TemplateRequest;
  template: Template;
  alerts: Alert[];
  view: ConfirmationView;
  release: () => void;
};

export type ConfirmationsOptions = {
  /** Shows a confirmation. If it throws or rejects, so does the request. */
  onConfirmation: (confirmation: Confirmation) => unknown;
  messenger?: ConfirmationsMessenger;
};

/** Asks the user: holds requests in an `ApprovalController`, and renders them by template. */
export class Confirmations {
  readonly messenger: ConfirmationsMessenger;

  readonly #onConfirmation: ConfirmationsOptions['onConfirmation'];

  readonly #templates = defaultTemplates();

  /** The approval controller reads this list. It would allow an origin one request of each type. */
  readonly #types = [...this.#templates.keys()];

  readonly #open = new Map<string, Entry>();

  readonly #guard = new FloodGuard();

  #isDestroyed = false;

  constructor(options: ConfirmationsOptions) {
    checkOptions(options);
    this.#onConfirmation = options.onConfirmation;
    this.messenger =
      options.messenger ?? new Messenger({ namespace: 'Confirmations' });
    new ApprovalController({
      messenger: new Messenger({
        namespace: 'ApprovalController',
        parent: this.messenger,
      }),
      showApprovalRequest: (): void => undefined,
      typesExcludedFromRateLimiting: this.#types,
    });
    this.messenger.subscribe('ApprovalController:stateChange', () => {
      for (const entry of this.#open.values()) {
        this.#refresh(entry);
      }
    });
  }

  getTemplate(type: string): Template | undefined {
    return this.#templates.get(type);
  }

  /** Adds or replaces a template. One without `getAlerts` keeps the alerts of the one it replaces. */
  setTemplate(type: string, template: Template): void {
    readName(type, 'type');
    assertTemplate(template);
    const previous = this.#templates.get(type);
    const alerting = template.getAlerts ? template : previous;
    this.#templates.set(type, {
      getValues: (request) => template.getValues(request),
      getAlerts: (request) =>
        alerting?.getAlerts ? alerting.getAlerts(request) : [],
    });
    if (!previous) {
      this.#types.push(type);
    }
  }

  /** Resolves to what the user submits, or rejects with `user-rejected`. */
  async request(request: ConfirmationRequest): Promise<unknown> {
    return this.open(request).result;
  }

  /** As `request`, for a confirmation that may change while shown. Throws if it cannot open. */
  open(options: ConfirmationRequest): RevisableConfirmation {
    const { alerts, signal, ...request } = readRequest(options);
    if (this.#isDestroyed || signal?.aborted) {
      throw closeError(this.#isDestroyed ? 'destroyed' : 'aborted');
    }
    const { id, origin, type } = request;
    if (this.#open.has(id)) {
      throw invalidInput(
        '`id` is that of an open confirmation. Use a new one, or leave it out.',
      );
    }
    const template = this.#templates.get(type);
    if (!template) {
      throw invalidInput('`type` has no template. Add one with setTemplate.');
    }
    const entries = [...this.#open.values()];
    this.#guard.check(
      origin,
      entries.filter((other) => other.request.origin === origin).length,
    );
    const view = {
      id,
      revision: 0,
      type,
      ...render(template, request, alerts),
    };
    const release = watchDeadline(signal, (reason) => {
      this.#reject(id, reason, closeError(reason));
    });
    const entry = { request, template, alerts, view, release };
    this.#open.set(id, entry);
    const result = this.#outcome(request);
    if (this.#open.has(id)) {
      this.messenger.publish('Confirmations:added', entry.view);
    }
    void this.#show(entry);
    return {
      id,
      result,
      update: (state): void => {
        const requestState = copyData(state, 'requestState');
        if (this.#isPending(id)) {
          this.messenger.call('ApprovalController:updateRequestState', {
            id,
            requestState,
          });
        }
      },
      revise: (revised) => this.#revise(entry, revised),
    };
  }

  /** The open confirmations, oldest first. */
  list(): ConfirmationView[] {
    return Array.from(this.#open.values(), ({ view }) => view);
  }

  /** Approves the revision that the user saw. If that is outdated, the current one is shown instead. */
  submit(shown: { id: string; revision: number }, value?: unknown): void {
    if (!isRecord(shown) || typeof shown.revision !== 'number') {
      throw invalidInput(
        'submit takes the { id, revision } of the confirmation that was shown.',
      );
    }
    const { id, revision } = shown;
    const entry = this.#open.get(id);
    if (!entry || !this.#isPending(id)) {
      return;
    }
    if (entry.view.revision !== revision) {
      void this.#show(entry);
      return;
    }
    this.#close(id, 'approved', () => {
      void this.messenger.call('ApprovalController:acceptRequest', id, value);
    });
  }

  cancel(id: string): void {
    this.#reject(id, 'cancelled', closeError('cancelled'));
  }

  /** Rejects every open confirmation. After `destroyed`, no other opens. */
  closeAll(reason: 'locked' | 'destroyed'): void {
    if (reason !== 'locked' && reason !== 'destroyed') {
      throw invalidInput('`reason` must be locked or destroyed.');
    }
    this.#isDestroyed ||= reason === 'destroyed';
    for (const id of [...this.#open.keys()]) {
      this.#reject(id, reason, closeError(reason));
    }
  }

  /** Also notices an answer that went straight to the approval controller. */
  async #outcome(request: TemplateRequest): Promise<unknown> {
    try {
      const value = await this.messenger.call(
        'ApprovalController:addRequest',
        request,
        false,
      );
      const entry = this.#open.get(request.id);
      if (entry && entry.request.requestData !== request.requestData) {
        // The approval controller still showed the data from before a revision.
        const outcome = this.#outcome(entry.request);
        void this.#show(entry);
        return await outcome;
      }
      this.#close(request.id, 'approved');
      return value;
    } catch (error) {
      this.#close(request.id, 'cancelled');
      throw toKeyringError(
        error,
        'user-rejected',
        closeError('cancelled').message,
      );
    }
  }

  async #show({ view }: Entry): Promise<void> {
    const { id, revision } = view;
    if (!this.#open.has(id)) {
      return;
    }
    try {
      await this.#onConfirmation({
        ...view,
        onSubmit: (value) => this.submit({ id, revision }, value),
        onCancel: () => this.cancel(id),
      });
    } catch (cause) {
      this.#reject(id, 'failed', showError(cause));
    }
  }

  #refresh(entry: Entry): void {
    const { id } = entry.request;
    const approval = this.messenger.call('ApprovalController:get', id);
    const requestState = approval?.requestState;
    if (!requestState || requestState === entry.request.requestState) {
      return;
    }
    entry.request = { ...entry.request, requestState };
    this.#redraw(entry, false);
  }

  #revise(
    entry: Entry,
    revised: Parameters<RevisableConfirmation['revise']>[0],
  ): boolean {
    const requestData = copyData(revised.requestData ?? {}, 'requestData');
    const alerts = readAlerts(revised.alerts ?? [], 'alerts');
    if (!this.#isPending(entry.request.id)) {
      return false;
    }
    const hasChanged =
      JSON.stringify(requestData) !== JSON.stringify(entry.request.requestData);
    entry.request = hasChanged
      ? { ...entry.request, requestData }
      : entry.request;
    entry.alerts = alerts;
    this.#redraw(entry, hasChanged);
    return true;
  }

  /** @param isNewSubject - Makes it a new revision even if the template shows no difference. */
  #redraw(entry: Entry, isNewSubject: boolean): void {
    const { id } = entry.request;
    try {
      const rendering = render(entry.template, entry.request, entry.alerts);
      const view = { ...entry.view, ...rendering };
      if (isNewSubject || JSON.stringify(view) !== JSON.stringify(entry.view)) {
        entry.view = { ...view, revision: view.revision + 1 };
        this.messenger.publish('Confirmations:updated', entry.view);
      }
    } catch (error) {
      this.#reject(id, 'failed', error);
    }
  }

  #isPending(id: string): boolean {
    return (
      this.#open.has(id) &&
      this.messenger.call('ApprovalController:hasRequest', { id })
    );
  }

  #reject(id: string, reason: CloseReason, error: unknown): void {
    if (this.#isPending(id)) {
      this.#close(id, reason, () => {
        this.messenger.call('ApprovalController:rejectRequest', id, error);
      });
    }
  }

  #close(id: string, reason: CloseReason, settle?: () => void): void {
    const entry = this.#open.get(id);
    if (!entry) {
      return;
    }
    this.#open.delete(id);
    entry.release();
    if (reason === 'approved') {
      this.#guard.approved(entry.request.origin);
    } else if (reason === 'cancelled') {
      this.#guard.refused(entry.request.origin);
    }
    settle?.();
    this.messenger.publish('Confirmations:closed', id, reason);
  }
}
