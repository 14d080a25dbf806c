import type { LucideIcon } from "lucide-react";
import type { ComponentType } from "react";

export interface ScreenRoute {
  path: string;
  /** The module whose default export is the screen. It is fetched when first needed. */
  load: () => Promise<{ default: ComponentType }>;
  /** "bare" has no navigation, and "public" needs no sign-in either. */
  frame?: "shell" | "bare" | "public";
}

export interface NavigationEntry {
  to: string;
  label: string;
  icon: LucideIcon;
  order: number;
  adminOnly?: boolean;
}

/** Places where one screen's folder adds to another's, with the props that each gives. */
export interface Slots {
  /** Above every signed-in screen and within every dialog. It is for stopping, so it is never lazy. */
  stop: object;
  /** Under the stations of the clinic overview. */
  overview: object;
  /** Within a station's card on the clinic overview. */
  station: { stationId: string };
  /** Among the buttons of a station's own screen, while no session is on it. */
  stationActions: { stationId: string };
  /** Cards at the end of a patient's Details tab. */
  patientDetails: { patientId: string };
}

/** A tab of the settings, at `/settings/NAME`. */
export interface SettingsTab {
  name: string;
  label: string;
  order: number;
  adminOnly?: boolean;
  /** Its cards, without a `Page`. Wrap it in `lazy`. */
  Panel: ComponentType;
}

/** The default export of a screen folder's `routes.ts`. */
export interface Registration {
  routes?: ScreenRoute[];
  navigation?: NavigationEntry[];
  settings?: SettingsTab[];
  slots?: { [Name in keyof Slots]?: ComponentType<Slots[Name]> };
}

export const registrations = Object.entries(
  import.meta.glob<Registration>("../screens/*/routes.ts", { eager: true, import: "default" }),
);
