import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { dateTime } from "../../format";
import { API, get } from "../../station/api";
import { DeedButton } from "../../ui/deed";
import { Fields, type Field, type Values } from "../../ui/fields";
import { Notice, Panel } from "../../ui/panel";
import { List, Time, type Columns } from "../../ui/table";

interface Entry {
  seq: number;
  time: string;
  actor: string | null;
  action: string;
  target: string;
  detail: object;
}

interface Verdict {
  entries: number;
  head: { seq: number; hash: string };
  first_bad: { seq: number; cause: string } | null;
  intact: boolean;
  checked_at: string;
}

const FILTERS: Field[] = [
  { name: "actor", label: "Who" },
  { name: "action", label: "Action", example: "message.cancelled" },
  { name: "target", label: "On what" },
];

const COLUMNS: Columns<Entry> = {
  "No.": (entry) => entry.seq,
  Time: (entry) => <Time of={dateTime(entry.time)} />,
  Who: (entry) => entry.actor ?? <span class="quiet">station</span>,
  Action: (entry) => entry.action,
  "On what": ({ action, target }) =>
    action.startsWith("message.") ? <a href={`#/messages/${target}`}>{target}</a> : target,
  Detail: (entry) => <code class="subject">{JSON.stringify(entry.detail)}</code>,
};

function Finding({ verdict }: { verdict: Verdict }): VNode {
  return verdict.intact ? (
    <Notice tone="good">
      All {verdict.entries} entries were intact at {dateTime(verdict.checked_at)}. Entry{" "}
      {verdict.head.seq} has the hash <code>{verdict.head.hash}</code>.
    </Notice>
  ) : (
    <Notice tone="bad">
      The trail has been altered, first at entry {verdict.first_bad?.seq}:{" "}
      {verdict.first_bad?.cause}
    </Notice>
  );
}

export function Audit(): VNode {
  const [query, setQuery] = useState<Values>({});
  const [verdict, setVerdict] = useState<Verdict>();
  const actions = (
    <>
      <a href={`${API}/audit/export?format=csv`}>Export CSV</a>
      <a href={`${API}/audit/export?format=json`}>Export JSON</a>
      <DeedButton deed={() => get<Verdict>("/audit/verify").then(setVerdict)}>Verify</DeedButton>
    </>
  );
  return (
    <Panel title="Audit trail" actions={actions}>
      {verdict && <Finding verdict={verdict} />}
      <Fields fields={FILTERS} values={query} onChange={setQuery} />
      <List
        path="/audit"
        query={query}
        name="entries"
        refresh={{ on: ["message", "change"], gapMs: 1000 }}
        columns={COLUMNS}
        empty="No entry matches."
      />
    </Panel>
  );
}
