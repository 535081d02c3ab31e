import { RequestKind } from '@keyward/eth-signing/internal';
import type { TypedData } from '@keyward/eth-signing/internal';
import type { Json } from '@metamask/utils';

import { typedDataApprovalAlerts } from '../alerts/approvals.js';
import type { Alert, Content } from '../content.js';
import { address, alert, field, section } from '../nodes.js';
import type { Template } from '../template.js';
import type { ShownChain } from './chain.js';
import { signingTemplate } from './signing.js';

type Types = TypedData['types'];

export function typedDataTemplate(): Template {
  return signingTemplate({
    kinds: [RequestKind.TypedData, RequestKind.TypedDataV1],
    title: 'Sign data',
    submitText: 'Sign',
    content: ({ parsed }) => {
      if (parsed.kind === RequestKind.TypedDataV1) {
        const values = parsed.fields.map(({ name, type, value }) =>
          show(name, type, value, {}),
        );
        return [section('Message', values)];
      }
      const { types, primaryType, domain, message } = parsed.typedData;
      return [
        show('Domain', 'EIP712Domain', domain, types),
        show(`Message (${primaryType})`, primaryType, message, types),
      ];
    },
    alerts: ({ parsed, chain }) =>
      parsed.kind === RequestKind.TypedData
        ? [
            ...chainAlerts(parsed.typedData, chain),
            ...typedDataApprovalAlerts(parsed.typedData),
          ]
        : [],
  });
}

function show(label: string, type: string, value: Json, types: Types): Content {
  if (Array.isArray(value)) {
    const itemType = type.slice(0, type.lastIndexOf('['));
    return section(
      label,
      value.map((item, index) => show(`[${index}]`, itemType, item, types)),
    );
  }
  if (typeof value === 'object' && value !== null) {
    const members = new Map(Object.entries(value));
    return section(
      label,
      (types[type] ?? []).flatMap(({ name, type: memberType }) => {
        const member = members.get(name);
        return member === undefined
          ? []
          : [show(name, memberType, member, types)];
      }),
    );
  }
  return type === 'address'
    ? address(label, String(value))
    : field(label, String(value));
}

function chainAlerts({ domain }: TypedData, chain: ShownChain): Alert[] {
  const { chainId } = domain;
  if (chainId === undefined) {
    return [];
  }
  const named = typeof chainId === 'string' ? chainId : JSON.stringify(chainId);
  if (
    /^(?:\d{1,78}|0x[\da-f]{1,64})$/iu.test(named) &&
    BigInt(named) === chain.id
  ) {
    return [];
  }
  return [
    alert(
      'chain-mismatch',
      'danger',
      'This signature is for another chain than the one that the site is on.',
      [field('Signs for', `Chain ${named}`), field('Site is on', chain.label)],
    ),
  ];
}
