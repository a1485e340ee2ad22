import { Store } from "./store";

export type Theme = "day" | "night";

function initial(): Theme {
  const chosen = localStorage.getItem("theme");
  if (chosen === "day" || chosen === "night") return chosen;
  return matchMedia("(prefers-color-scheme: dark)").matches ? "night" : "day";
}

export const theme = new Store(initial());
document.documentElement.dataset.theme = theme.value;

export function toggleTheme(): void {
  const next = theme.value === "day" ? "night" : "day";
  localStorage.setItem("theme", next);
  document.documentElement.dataset.theme = next;
  theme.set(next);
}

/** One of the theme's colours, for drawing on a canvas. */
export function colour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}
