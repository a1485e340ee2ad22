// Pages are addressed as #/page/item?query, so that every view can be bookmarked.
import { Store, useStore } from "./store";

export interface Route {
  page: string;
  item: string;
  query: Record<string, string>;
}

function read(): Route {
  const [path = "", query = ""] = location.hash.slice(2).split("?");
  const [page = "", item = ""] = path.split("/");
  return { page: page || "overview", item, query: Object.fromEntries(new URLSearchParams(query)) };
}

const route = new Store(read());
addEventListener("hashchange", () => route.set(read()));

export const useRoute = (): Route => useStore(route);

export function go(path: string): void {
  location.hash = `#${path}`;
  route.set(read()); // at once, so that the very next key is typed into the new page
}

/** Changes the address without adding to the browser's history. */
export function replace(path: string): void {
  history.replaceState(null, "", `#${path}`);
  route.set(read());
}
