export type Channel<Message> = {
  /** Does nothing once the other side has gone. */
  send: (message: Message) => void;
  closed: Promise<void>;
};

export function channelOf<Message>(
  port: chrome.runtime.Port,
): Channel<Message> {
  return {
    send: (message): void => {
      try {
        port.postMessage(message);
      } catch {
        // The page closed while its answer was on the way.
      }
    },
    closed: new Promise((resolve) => {
      port.onDisconnect.addListener(() => {
        // Chrome logs an unread reason, such as the back/forward cache, as an error.
        void chrome.runtime.lastError;
        resolve();
      });
    }),
  };
}
