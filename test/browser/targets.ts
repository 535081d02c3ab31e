import { EventEmitter } from 'node:events';

/** A DevTools session that is carried inside the messages of another. */
function nested(outer, sessionId) {
  const session = new EventEmitter();
  let lastId = 0;
  outer.on('Target.receivedMessageFromTarget', (event) => {
    if (event.sessionId === sessionId) {
      const { id, method, params, result } = JSON.parse(event.message);
      session.emit(method ?? `reply ${id}`, params ?? result);
    }
  });
  session.send = async (method, params) => {
    lastId += 1;
    const reply = next(session, `reply ${lastId}`);
    const message = JSON.stringify({ id: lastId, method, params });
    await outer.send('Target.sendMessageToTarget', { sessionId, message });
    return reply;
  };
  return session;
}

const next = (session, event) =>
  new Promise((resolve) => session.once(event, resolve));

/** Reaches what is inside the offscreen document, which Playwright does not list. */
export async function watchTargets(context) {
  const devtools = await context.browser().newBrowserCDPSession();
  const list = async (kind) => {
    const { targetInfos } = await devtools.send('Target.getTargets');
    return targetInfos.filter(({ type }) => type === kind);
  };
  /** What an expression gives in a snap's frame, and in that frame's worker. */
  const evaluateInSandbox = async (expression) => {
    const [{ targetId }] = await list('iframe');
    const attached = await devtools.send('Target.attachToTarget', { targetId });
    const frame = nested(devtools, attached.sessionId);
    const found = next(frame, 'Target.attachedToTarget');
    await frame.send('Target.setAutoAttach', {
      autoAttach: true,
      waitForDebuggerOnStart: false,
    });
    const worker = nested(frame, (await found).sessionId);
    const params = { expression, awaitPromise: true, returnByValue: true };
    const replies = await Promise.all(
      [frame, worker].map((each) => each.send('Runtime.evaluate', params)),
    );
    await devtools.send('Target.detachFromTarget', attached);
    return replies.map(({ result }) => result.value ?? result.description);
  };
  return { list, evaluateInSandbox };
}
