import { Interface } from 'ethers';

import { NODE_MESSAGES } from '../../test/node-messages.js';
import { RpcError, TransportError } from '../errors.js';
import { classifyNodeError } from './classify.js';
import { NodeErrorKind } from './kind.js';

const classify = (code, message, data) =>
  classifyNodeError(new RpcError({ code, message, data }));

describe.each(Object.entries(NODE_MESSAGES))(
  'the errors of %s',
  (_node, rows) => {
    it.each(rows)('gives %s for %i "%s"', (kind, code, message) => {
      expect(classify(code, message)).toBe(NodeErrorKind[kind]);
    });

    it("are taken for a revert when they are a contract's words", () => {
      const kinds = rows.flatMap(([, , words]) => {
        const data = new Interface([]).encodeErrorResult('Error', [words]);
        return [
          classify(3, `execution reverted: ${words}`, data),
          classify(-32000, `execution reverted: ${words}`),
          classify(-32000, `Execution reverted (${words})`),
          classify(3, words),
          classify(-32000, words, data),
          classify(-32015, words, `Reverted ${data}`),
        ];
      });
      expect(new Set(kinds)).toEqual(new Set([NodeErrorKind.Reverted]));
    });
  },
);

describe('classifyNodeError', () => {
  it.each([
    'unknown transaction',
    'threshold nonce missing',
    'upstream 1: request timed out; upstream 2: insufficient funds',
    'upstream 1: rate limit exceeded; upstream 2: connection reset by peer',
    '',
  ])('concludes nothing from "%s"', (message) => {
    expect(classify(-32000, message)).toBe(NodeErrorKind.Unknown);
  });

  it.each([
    undefined,
    null,
    'nonce too low',
    new Error('nonce too low'),
    new TransportError('network', 'nonce too low'),
    { code: 3 },
  ])('concludes nothing from %p, which no node said', (error) => {
    expect(classifyNodeError(error)).toBe(NodeErrorKind.Unknown);
  });

  it('reads status 429 as a rate limit', () => {
    expect(
      classifyNodeError(new TransportError('http-status', '', { status: 429 })),
    ).toBe(NodeErrorKind.RateLimited);
  });

  it('does not take a transaction hash for revert data', () => {
    expect(classify(-32000, 'already known', `0x${'ab'.repeat(32)}`)).toBe(
      NodeErrorKind.AlreadyKnown,
    );
  });
});
