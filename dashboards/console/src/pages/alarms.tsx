import type { VNode } from "preact";
import { dateTime, words } from "../format";
import type { Route } from "../router";
import { sound } from "../siren";
import { call, may } from "../station/api";
import { useResource, type Resource } from "../station/resource";
import type { Alarm } from "../station/types";
import { Badge, PriorityTag } from "../ui/badge";
import { DeedButton } from "../ui/deed";
import { Panel } from "../ui/panel";
import { List, Time, type Columns } from "../ui/table";
import { Tabs } from "../ui/tabs";

/** The kinds whose subject is a message. */
const ABOUT_MESSAGES = ["distress", "not_heard", "not_sent", "awaiting_approval"];

export const useOpenAlarms = (): Resource<{ alarms: Alarm[] }> =>
  useResource(may("read") ? "/alarms?limit=1000" : null, { on: ["alarm"] });

export function AlarmText({ alarm }: { alarm: Alarm }): VNode {
  return ABOUT_MESSAGES.includes(alarm.kind) ? (
    <a href={`#/messages/${alarm.subject}`}>{alarm.text}</a>
  ) : (
    <span>{alarm.text}</span>
  );
}

export function Acknowledge({ alarm }: { alarm: Alarm }): VNode | null {
  if (alarm.acknowledged_at) return <small>Seen by {alarm.acknowledged_by}</small>;
  if (!may("operate")) return null;
  const deed = (): Promise<unknown> => call("POST", `/alarms/${alarm.id}/acknowledge`);
  return <DeedButton deed={deed}>Acknowledge</DeedButton>;
}

export const ALARM_COLUMNS: Columns<Alarm> = {
  Severity: ({ severity }) =>
    severity === "distress" ? <PriorityTag of={severity} /> : <Badge of={severity} />,
  Alarm: (alarm) => (
    <>
      <AlarmText alarm={alarm} />
      <small>
        {words(alarm.kind)}
        {alarm.cleared_at && `; cleared ${dateTime(alarm.cleared_at)}`}
      </small>
    </>
  ),
  Raised: (alarm) => <Time of={dateTime(alarm.raised_at)} />,
  Actions: (alarm) => <Acknowledge alarm={alarm} />,
};

export function Alarms({ route }: { route: Route }): VNode {
  const all = route.item === "all";
  return (
    <>
      <Tabs
        label="Alarms"
        current={all ? "/alarms/all" : "/alarms"}
        tabs={[
          ["/alarms", "Open"],
          ["/alarms/all", "History"],
        ]}
      />
      <Panel
        title={all ? "All alarms" : "Open alarms"}
        actions={<button onClick={() => setTimeout(sound(), 1500)}>Test the sound</button>}
      >
        <List
          path="/alarms"
          query={{ state: all ? "all" : "open" }}
          name="alarms"
          refresh={{ on: ["alarm"] }}
          columns={ALARM_COLUMNS}
          empty={all ? "No alarm has been raised." : "No open alarms."}
        />
      </Panel>
    </>
  );
}
