// Every page, in the order of the menu.
import type { FunctionComponent } from "preact";
import type { Route } from "../router";
import type { Scope } from "../station/types";
import { Administration } from "./admin";
import { Alarms } from "./alarms";
import { Compose } from "./compose";
import { Messages } from "./messages";
import { Navtex } from "./navtex";
import { Overview } from "./overview";
import { Monitor } from "./radio/monitor";
import { Transmitters } from "./radio/transmitters";
import { Schedule } from "./schedule";
import { Telex } from "./telex";
import { Vdes } from "./vdes";

interface Page {
  path: string;
  title: string;
  scope: Scope;
  view: FunctionComponent<{ route: Route }>;
}

export const PAGES: Page[] = [
  { path: "overview", title: "Overview", scope: "read", view: Overview },
  { path: "messages", title: "Messages", scope: "read", view: Messages },
  { path: "compose", title: "Compose", scope: "submit", view: Compose },
  { path: "schedule", title: "Schedule", scope: "read", view: Schedule },
  { path: "alarms", title: "Alarms", scope: "read", view: Alarms },
  { path: "transmitters", title: "Transmitters", scope: "read", view: Transmitters },
  { path: "monitor", title: "Monitor", scope: "read", view: Monitor },
  { path: "navtex", title: "NAVTEX", scope: "read", view: Navtex },
  { path: "telex", title: "Telex", scope: "read", view: Telex },
  { path: "vdes", title: "VDES", scope: "read", view: Vdes },
  { path: "admin", title: "Administration", scope: "read", view: Administration },
];
