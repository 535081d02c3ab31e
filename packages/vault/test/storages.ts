const tick = () => new Promise((resolve) => setTimeout(resolve));

/** Answers as React Native's AsyncStorage does: later, and with null for no value. */
export function asyncStorage(items = new Map()) {
  return {
    items,
    async getItem(key) {
      await tick();
      return this.items.get(key) ?? null;
    },
    async setItem(key, value) {
      await tick();
      this.items.set(key, value);
    },
    async removeItem(key) {
      await tick();
      this.items.delete(key);
    },
  };
}

/** Answers as `chrome.storage.local` does. `yarn test:browser` uses the real one. */
export function storageArea(items = {}) {
  return {
    items,
    async get(key) {
      await tick();
      return Object.hasOwn(this.items, key) ? { [key]: this.items[key] } : {};
    },
    async set(values) {
      await tick();
      Object.assign(this.items, values);
    },
    async remove(key) {
      await tick();
      delete this.items[key];
    },
  };
}

export const fail = () => Promise.reject(new Error('disk failure'));
export const hang = () => new Promise(() => undefined);
