export { Confirmations } from './confirmations.js';
export type { ConfirmationsOptions } from './confirmations.js';
export type { AccountChoice, Alert, Content } from './content.js';
export { revealHidden } from './hidden-characters.js';
export { ConfirmationType } from './template.js';
export type { Template, TemplateRequest } from './template.js';
export type {
  CloseReason,
  Confirmation,
  ConfirmationRequest,
  ConfirmationsEvents,
  ConfirmationsMessenger,
  ConfirmationView,
  OpenConfirmation,
  RevisableConfirmation,
} from './types.js';
