import { KeyObject } from 'node:crypto';
import { Session } from 'node:inspector/promises';
import { types } from 'node:util';

/** Every object that survives a full garbage collection. */
async function reachableObjects() {
  const session = new Session();
  session.connect();
  const { result } = await session.post('Runtime.evaluate', {
    expression: 'Object.prototype',
  });
  const { objects } = await session.post('Runtime.queryObjects', {
    prototypeObjectId: result.objectId,
  });
  await session.post('Runtime.callFunctionOn', {
    objectId: objects.objectId,
    functionDeclaration: 'function () { globalThis.reachable = this; }',
  });
  session.disconnect();
  return globalThis.reachable;
}

function contentsOf(object) {
  if (types.isAnyArrayBuffer(object)) {
    return object.byteLength > 0 ? [Buffer.from(new Uint8Array(object))] : [];
  }
  if (types.isCryptoKey(object) && object.type === 'secret') {
    return [KeyObject.from(object).export()];
  }
  if (types.isProxy(object) || ArrayBuffer.isView(object)) {
    return [];
  }
  const values = Object.values(Object.getOwnPropertyDescriptors(object)).map(
    ({ value }) => value,
  );
  const ofType = (type) => values.filter((value) => typeof value === type);
  const lists = Array.isArray(object)
    ? [ofType('number').join(), ofType('string').join(' ')]
    : [];
  return [
    ...lists,
    ...ofType('bigint').map((value) => value.toString(16).padStart(64, '0')),
  ].map((text) => Buffer.from(text));
}

/**
 * What a heap snapshot leaves out: the contents of buffers, WebAssembly memory,
 * Web Crypto keys, arrays and bigint properties.
 */
export async function reachableBytes() {
  const contents = new Set(
    (await reachableObjects())
      .flatMap(contentsOf)
      .map((bytes) => bytes.toString('latin1')),
  );
  // Most of it is unused memory, which would only slow the search.
  return Buffer.from(
    [...contents].join('').replaceAll('\0'.repeat(256), '\0'.repeat(32)),
    'latin1',
  );
}
