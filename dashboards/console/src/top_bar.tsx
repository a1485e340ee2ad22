// What is in sight on every page: whether the station is well, the time, and any distress.
import type { VNode } from "preact";
import { clockTime, count, dayOf } from "./format";
import { Acknowledge, AlarmText, useOpenAlarms } from "./pages/alarms";
import type { Channel } from "./pages/navtex";
import { useSiren } from "./siren";
import { call, may, session } from "./station/api";
import { useNow } from "./station/clock";
import { link } from "./station/live";
import { useResource } from "./station/resource";
import type { Alarm, Status, Transmitter } from "./station/types";
import { useStore } from "./store";
import { theme, toggleTheme } from "./theme";
import type { Tone } from "./ui/badge";
import { DeedButton } from "./ui/deed";
import { ask } from "./ui/dialog";

function Clock(): VNode {
  const now = useNow();
  return (
    <div class="clock" role="timer" aria-label="UTC">
      <b>{clockTime(now)}</b>
      <small>UTC {dayOf(now)}</small>
    </div>
  );
}

function useVerdict(alarms: Alarm[] | undefined): [Tone, string] {
  const { state } = useStore(link);
  const status = useResource<Status>("/status", { everyMs: 3000 });
  const sites = useResource<{ transmitters: Transmitter[] }>("/transmitters", {
    on: ["change"],
    everyMs: 3000,
  });
  const channels = useResource<{ channels: Channel[] }>("/navtex?limit=1", {
    on: ["change"],
    everyMs: 3000,
  });
  const down = status.data?.services.filter((each) => !each.up).map((each) => each.name) ?? [];
  const silent = sites.data?.transmitters.find((each) => !each.status.ready);
  if (state === "lost" || status.problem) return ["bad", "State unknown"];
  if (down.length) return ["bad", `Down: ${down.join(", ")}`];
  if (silent) return ["bad", `Transmitter ${silent.id} is off`];
  const main = channels.data?.channels[0];
  if (main && !main.status.ready) return ["bad", "NAVTEX 518 is off"];
  if (state !== "live" || !status.data || !sites.data || !alarms) return ["plain", "Checking…"];
  if (!alarms.length) return ["good", "All well"];
  const grave = alarms.some((each) => each.severity !== "warning");
  return [grave ? "bad" : "warn", count(alarms.length, "open alarm")];
}

function changePassword(): void {
  ask({
    title: "Change your password",
    verb: "Change",
    fields: [
      { name: "old_password", label: "Old password", kind: "password", required: true },
      { name: "new_password", label: "New password", kind: "password", required: true },
    ],
    deed: (json) => call("POST", "/session/password", { json }),
  });
}

async function logOut(): Promise<void> {
  await call("DELETE", "/session");
  session.set(null);
}

function Account(): VNode {
  const who = session.value;
  return (
    <details class="account">
      <summary>{who?.name}</summary>
      <div class="panel">
        <small>{who?.roles.join(", ")}</small>
        {who?.kind === "user" && <button onClick={changePassword}>Change password</button>}
        <DeedButton deed={logOut}>Log out</DeedButton>
      </div>
    </details>
  );
}

export function TopBar(): VNode {
  const { state, heardAt } = useStore(link);
  const alarms = useOpenAlarms().data?.alarms;
  const [tone, verdict] = useVerdict(alarms);
  const distress = alarms?.filter((each) => each.severity === "distress" && !each.acknowledged_at);
  const audible = useSiren(Boolean(distress?.length));
  const [first] = distress ?? [];
  return (
    <header class="top">
      <div class="bar">
        <a class="brand" href="#/overview">
          <img src="/console/icon.svg" alt="" /> <span>Shorecast</span>
        </a>
        <a class={`verdict ${tone}`} href="#/overview" aria-live="polite">
          {verdict}
        </a>
        {!audible && <button class="link">Sound is off. Click to allow it</button>}
        <Clock />
        {may("submit") && (
          <a class="button danger" href="#/compose/distress">
            Distress relay <kbd aria-hidden="true">D</kbd>
          </a>
        )}
        <button onClick={toggleTheme}>{useStore(theme) === "day" ? "Night" : "Day"}</button>
        <Account />
      </div>
      {state === "lost" && (
        <div class="banner lost" role="alert">
          <b>No contact with the station since {clockTime(heardAt)} UTC.</b> What is shown is out of
          date. Trying again…
        </div>
      )}
      {first && (
        <div class="banner distress" role="alert">
          <b>DISTRESS{distress && distress.length > 1 ? ` (${distress.length})` : ""}</b>
          <AlarmText alarm={first} />
          <Acknowledge alarm={first} />
        </div>
      )}
    </header>
  );
}
