import { toChecksumAddress } from '@keyward/eth-signing/internal';

import type { Alert, Content } from './content.js';

export function heading(words: string): Content {
  return { type: 'heading', text: words };
}

export function text(words: string): Content {
  return { type: 'text', text: words };
}

export function field(label: string, value: string | bigint): Content {
  return { type: 'field', label, value: String(value) };
}

export function address(label: string, value: string): Content {
  return { type: 'address', label, address: toChecksumAddress(value) };
}

export function code(label: string, words: string): Content {
  return { type: 'code', label, text: words };
}

export function section(label: string, content: Content[]): Content {
  return { type: 'section', label, content };
}

export function alert(
  id: string,
  severity: Alert['severity'],
  words: string,
  details: Content[] = [],
): Alert {
  return { id, severity, content: [text(words), ...details] };
}
