/** Where the user has gone in the popup. A phrase lives here only while it is on screen. */
export type Route =
  | { name: 'home' | 'create' | 'import' | 'pair' | 'settings' }
  | { name: 'phrase'; phrase: string };

export type Go = (route: Route) => void;
