// What the station would do with a submission, by its own dry run.
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { bytes, count, duration } from "../../format";
import { asProblem, call, withQuery, type Query } from "../../station/api";
import { link } from "../../station/live";
import { useResource, type Resource } from "../../station/resource";
import {
  bearerName,
  type Change,
  type Message,
  type Outcome,
  type Rehearsal,
} from "../../station/types";
import { useStore } from "../../store";
import { PriorityTag } from "../../ui/badge";
import { Facts, Notice } from "../../ui/panel";
import { termsOf, titleOf } from "../messages/parts";

const TYPING_MS = 250;
const SHOWN = 20;

export interface Submission {
  file: Blob;
  query: Query;
}

export const rehearse = ({ file, query }: Submission): Promise<Outcome<Rehearsal>> =>
  call("POST", withQuery("/messages", { ...query, dry_run: "yes" }), { file });

/** The latest dry run. It is `current` once it is of this very submission. */
export function useRehearsal(
  submission: Submission | undefined,
): Resource<Outcome<Rehearsal>> & { current: boolean } {
  const [held, hold] = useState<Resource<Outcome<Rehearsal>> & { of?: Submission }>({});
  const { connections } = useStore(link);
  useEffect(() => {
    if (!submission) return hold({});
    let over = false;
    const timer = setTimeout(async () => {
      const outcome = await rehearse(submission).then(
        (data) => ({ data }),
        (failure) => ({ problem: asProblem(failure) }),
      );
      if (!over) hold({ ...outcome, of: submission });
    }, TYPING_MS);
    return () => {
      over = true;
      clearTimeout(timer);
    };
  }, [submission, connections]);
  return { ...held, current: held.of === submission };
}

function Ends({ id }: { id: string }): VNode {
  const { data } = useResource<Message>(`/messages/${id}`);
  return <Notice tone="warn">It ends {data ? titleOf(data) : "an earlier message"}.</Notice>;
}

/** What the telegraph alphabet makes of the text. */
function Changes({ changes }: { changes: Change[] }): VNode | null {
  if (!changes.length) return null;
  const lost = changes.some((each) => each.lost);
  return (
    <Notice tone={lost ? "warn" : "info"}>
      {lost
        ? "Check these changes, since some have no equivalent: "
        : "Besides capitals, these are changed: "}
      {changes.map(({ from, to, count: times }) => (
        <span class="change">
          <code>{from}</code> → <code>{to || "nothing"}</code>
          {times > 1 && ` ×${times}`}
        </span>
      ))}
    </Notice>
  );
}

function One({ message }: { message: Rehearsal }): VNode {
  return (
    <article class="stack tight">
      <p class="tags">
        <PriorityTag of={message.priority} /> <b>{titleOf(message)}</b>
      </p>
      {message.duplicate && (
        <Notice tone="info">This is already in force, and is not sent twice.</Notice>
      )}
      {message.warnings.map((warning) => (
        <Notice tone="warn">Check: {warning}</Notice>
      ))}
      {message.plan.map(({ bearer, airtime, text, changes }) => (
        <div>
          <h3>
            {bearerName(bearer)}, {duration(airtime)} on the air
          </h3>
          <pre class="broadcast">{text ?? `${message.name}, ${bytes(message.broadcast.size)}`}</pre>
          <Changes changes={changes} />
        </div>
      ))}
      <Facts items={{ ...termsOf(message), "Read as": message.format }} />
    </article>
  );
}

export function Preview({ outcome }: { outcome: Outcome<Rehearsal> }): VNode {
  const { messages, skipped, ended, problems } = outcome;
  const more = (all: unknown[], what: string): VNode | false =>
    all.length > SHOWN && <small>And {count(all.length - SHOWN, `more ${what}`)}.</small>;
  return (
    <>
      {problems.map((problem) => (
        <Notice tone="bad">Not read: {problem}</Notice>
      ))}
      {skipped.slice(0, SHOWN).map(({ id, reason }) => (
        <Notice tone="bad">
          {id ?? "This"} will not be sent: {reason}.
        </Notice>
      ))}
      {more(skipped, "skipped message")}
      {ended.slice(0, SHOWN).map((id) => (
        <Ends key={id} id={id} />
      ))}
      {more(ended, "ended message")}
      {messages.slice(0, SHOWN).map((message) => (
        <One message={message} />
      ))}
      {more(messages, "message")}
      {!messages.length && !skipped.length && <Notice tone="info">It holds no message.</Notice>}
    </>
  );
}
