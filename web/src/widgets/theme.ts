import { Store } from "@/models/store";

export type Theme = "light" | "dark";

const KEY = "vastus.theme";
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

export const theme = new Store<Theme>("light");

function apply(): void {
  const chosen = localStorage.getItem(KEY);
  const shown = chosen === "light" || chosen === "dark" ? chosen : systemIsDark.matches ? "dark" : "light";
  document.documentElement.dataset.theme = shown;
  theme.set(shown);
}

/** Follows the system's theme until one is chosen, and then that choice, in every window. */
export function followTheme(): void {
  apply();
  systemIsDark.addEventListener("change", apply);
  addEventListener("storage", apply);
}

export function chooseTheme(chosen: Theme): void {
  if ((chosen === "dark") === systemIsDark.matches) localStorage.removeItem(KEY);
  else localStorage.setItem(KEY, chosen);
  apply();
}

/** The present value of a colour token, such as "vl" or "line", for drawing on a canvas. */
export function themeColour(token: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${token}`).trim();
}
