// One call: its state, its transcript and the line to type in.
import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { clockTime, dateTime, words } from "../../format";
import { asProblem, call as request, may } from "../../station/api";
import { announceDeed } from "../../station/live";
import { useResource } from "../../station/resource";
import { Badge, type Tone } from "../../ui/badge";
import { ConfirmButton } from "../../ui/confirm";
import { DeedButton } from "../../ui/deed";
import { Facts, Loaded, Notice, Panel } from "../../ui/panel";
import { MODES, partyOf, type Call, type Entry } from "./types";

const TONES: Record<string, Tone> = {
  calling: "info",
  connected: "good",
  rephasing: "warn",
  aborted: "warn",
};

const ORDERS: Record<string, string> = {
  who_are_you: "asks for the answer-back",
  over: "hands over",
  break_in: "breaks in",
  end: "ends the call",
};

export function CallState({ of }: { of: Call }): VNode {
  return <Badge of={of.state} tone={TONES[of.state]} />;
}

/** What is known to have reached the ship. */
export function deliveryOf(call: Call): string {
  if (!call.characters) return "";
  if (call.mode !== "arq") return "One-way: no acknowledgement";
  if (call.delivered) return `All ${call.characters} characters acknowledged`;
  return `${call.acknowledged} of ${call.characters} characters acknowledged`;
}

function Piece({ entry, oneWay }: { entry: Entry; oneWay: boolean }): VNode {
  const text = entry.kind === "sent" ? entry.text : entry.text.trimStart();
  const sure = oneWay || entry.kind !== "sent" ? text.length : entry.acknowledged;
  return (
    <div>
      <pre>
        {text.slice(0, sure)}
        <span class="unacknowledged">{text.slice(sure)}</span>
      </pre>
      {entry.kind === "answer_back" && <small>Answer-back</small>}
      {entry.kind === "sent" && !oneWay && (
        <small>
          {sure === text.length ? "Acknowledged" : `${sure} of ${text.length} acknowledged`}
        </small>
      )}
      {entry.changes.map(({ from, to, lost }) => (
        <small>
          “{from}” became “{to}”{lost && ", and its meaning is lost"}
        </small>
      ))}
    </div>
  );
}

function Transcript({ entries, oneWay }: { entries: Entry[]; oneWay: boolean }): VNode {
  const paper = useRef<HTMLDivElement>(null);
  const length = entries.reduce((sum, entry) => sum + entry.text.length + 1, 0);
  useLayoutEffect(() => paper.current?.scrollTo(0, paper.current.scrollHeight), [length]);
  return (
    <div class="teleprinter" role="log" aria-label="Transcript" tabIndex={0} ref={paper}>
      {entries.map((entry) => (
        <div class={entry.kind}>
          <span class="time">{clockTime(entry.time)}</span>
          <b>{entry.by ?? "Ship"}</b>
          {entry.kind in ORDERS ? (
            <i>{ORDERS[entry.kind]}</i>
          ) : (
            <Piece entry={entry} oneWay={oneWay} />
          )}
        </div>
      ))}
    </div>
  );
}

function Keyboard({ path, turn }: { path: string; turn: Call["turn"] }): VNode {
  const [text, setText] = useState("");
  const [refusal, setRefusal] = useState("");
  const [busy, setBusy] = useState(false);
  const send = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (busy) return;
    setBusy(true);
    try {
      await request("POST", `${path}/text`, { json: { text } });
      setText((typed) => (typed.startsWith(text) ? typed.slice(text.length) : typed));
      setRefusal("");
      announceDeed();
    } catch (failure) {
      setRefusal(asProblem(failure).message);
    }
    setBusy(false);
  };
  const order = (name: string) => () => request("POST", `${path}/${name}`);
  return (
    <>
      <form class="telex-keyboard" onSubmit={send}>
        <input
          aria-label="Line to send"
          placeholder="Type a line, then Enter"
          autocomplete="off"
          required
          value={text}
          onInput={(event) => setText(event.currentTarget.value)}
        />
        <button class="primary" aria-busy={busy}>
          Send
        </button>
        {turn === "ship" ? (
          <DeedButton deed={order("break-in")}>Break in</DeedButton>
        ) : (
          <DeedButton deed={order("over")}>Hand over</DeedButton>
        )}
        <DeedButton deed={order("who-are-you")}>Who are you?</DeedButton>
        <DeedButton deed={order("end")}>End call</DeedButton>
      </form>
      {refusal && <Notice tone="bad">{refusal}</Notice>}
    </>
  );
}

function Controls({ call, path }: { call: Call; path: string }): VNode | null {
  if (call.ended_at)
    return call.unread ? (
      <DeedButton class="primary" deed={() => request("POST", `${path}/read`)}>
        Mark as read
      </DeedButton>
    ) : null;
  return (
    <ConfirmButton
      verb="Abort"
      what={`the call with ${partyOf(call)}`}
      effect="The station falls silent at once. Text that has not gone out is not sent."
      method="POST"
      path={`${path}/abort`}
    />
  );
}

export function CallPanel({ id }: { id: string }): VNode {
  const path = `/telex/calls/${id}`;
  const found = useResource<Call & { transcript: Entry[] }>(path, { everyMs: 300 });
  return (
    <Loaded of={found}>
      {(call) => (
        <Panel
          title={`Call ${id} ${call.direction === "outgoing" ? "to" : "from"} ${partyOf(call)}`}
          actions={may("operate") && <Controls call={call} path={path} />}
        >
          {call.reason && (
            <Notice tone={call.state === "failed" ? "bad" : "info"}>
              {call.reason.replace(/^(it|the|part) /, (word) => words(word))}.
            </Notice>
          )}
          <Facts
            items={{
              State: <CallState of={call} />,
              Turn: call.turn && (call.turn === "ship" ? "The ship's" : "The station's"),
              Mode: MODES[call.mode],
              Delivery: deliveryOf(call),
              Ended: call.ended_at && dateTime(call.ended_at),
            }}
          />
          <Transcript entries={call.transcript} oneWay={call.mode !== "arq"} />
          {may("operate") &&
            call.mode === "arq" &&
            !call.ended_at &&
            !call.transcript.some(({ kind }) => kind === "end") && (
              <Keyboard path={path} turn={call.turn} />
            )}
        </Panel>
      )}
    </Loaded>
  );
}
