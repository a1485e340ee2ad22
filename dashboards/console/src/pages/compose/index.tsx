import type { VNode } from "preact";
import { useCallback, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { count, dateTimeGroup } from "../../format";
import { Chart } from "../../map/chart";
import { Drawing } from "../../map/drawing";
import { go, type Route } from "../../router";
import { asProblem, call, newKey, withQuery, type Problem } from "../../station/api";
import { stationTime } from "../../station/live";
import { type Outcome } from "../../station/types";
import { ask, isSendKey } from "../../ui/dialog";
import { Fields, type Values } from "../../ui/fields";
import { Empty, Loaded, Notice, Panel } from "../../ui/panel";
import { Tabs } from "../../ui/tabs";
import { Preview, rehearse, useRehearsal, type Submission } from "./preview";
import { Source } from "./source";
import { blankOf, subjectOf, TEMPLATES, textOf, type Template } from "./templates";
import { queryOf, Terms } from "./terms";

const TABS: [string, string][] = [
  ["/compose", "Text or file"],
  ...TEMPLATES.map(({ id, title }): [string, string] => [`/compose/${id}`, title]),
];

/** What was typed or chosen outlasts a look at another page, or a new log-in. */
const unsent = new Map<string, { values: Values; terms: Values; file?: File }>();

/** Pressing the button again after a lost answer makes no second message: the key is the same. */
async function submit({ file, query }: Submission, key: string, form: string): Promise<void> {
  const { messages } = await call<Outcome>("POST", withQuery("/messages", query), { file, key });
  unsent.delete(form);
  go(messages.length === 1 ? `/messages/${messages[0]?.id}` : "/messages");
}

/** Asks first where the station's own reading finds distress, or more than one plain message. */
async function send(submission: Submission, key: string, form: string): Promise<void> {
  const outcome = await rehearse(submission);
  const { messages, ended, skipped, problems } = outcome;
  const distress = messages.some((each) => each.priority === "distress");
  const plain = messages.length + skipped.length === 1 && !ended.length && !problems.length;
  if (plain && !distress) return submit(submission, key, form);
  ask({
    title: distress
      ? "Send this DISTRESS message now?"
      : `Send ${count(messages.length, "message")}?`,
    body: <Preview outcome={outcome} />,
    verb: distress ? "Send distress now" : "Send",
    danger: distress,
    deed: () => submit(submission, key, form),
  });
}

function submissionOf(
  template: Template | undefined,
  values: Values,
  terms: Values,
  file?: File,
): Submission | undefined {
  const query = queryOf(terms);
  if (file) return { file, query: { ...query, name: file.name } };
  if (!template) return values.text?.trim() ? { file: new Blob([values.text]), query } : undefined;
  return {
    file: new Blob([textOf(template, values, dateTimeGroup(stationTime()))]),
    query: {
      ...query,
      subject: query.subject || subjectOf(template, values),
    },
  };
}

function Editor({ template }: { template?: Template }): VNode {
  const name = template?.id ?? "";
  const form = useRef<HTMLFormElement>(null);
  const kept = unsent.get(name);
  const [values, setValues] = useState(kept?.values ?? (template ? blankOf(template) : {}));
  const [file, setFile] = useState(kept?.file);
  const [terms, setTerms] = useState<Values>(
    kept?.terms ?? {
      priority: template?.priority ?? "",
    },
  );
  const [problem, setProblem] = useState<Problem>();
  const [busy, setBusy] = useState(false);
  const submission = useMemo(
    () => submissionOf(template, values, terms, file),
    [values, terms, file],
  );
  const key = useMemo(newKey, [submission]);
  const rehearsal = useRehearsal(submission);
  const messages = rehearsal.data?.messages;
  const marks = useMemo(
    () =>
      messages?.map((each) => ({ geometry: each.parsed.geometry, colour: each.priority })) ?? [],
    [messages],
  );
  useLayoutEffect(() => void unsent.set(name, { values, terms, file }), [values, terms, file]);
  useLayoutEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (!isSendKey(event) || document.querySelector("dialog")) return;
      event.preventDefault();
      form.current?.requestSubmit();
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
  useLayoutEffect(
    () => form.current?.querySelector<HTMLElement>("input, select, textarea")?.focus(),
    [],
  );

  const onDrawn = useCallback(
    (words: string) =>
      setValues((old): Values =>
        template
          ? { ...old, where: words }
          : { text: `${old.text ?? ""}\n${words}.\n`.trimStart() },
      ),
    [],
  );
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    if (!submission || busy) return;
    setBusy(true);
    setProblem(undefined);
    send(submission, key, name)
      .catch((failure) => setProblem(asProblem(failure)))
      .finally(() => setBusy(false));
  };
  const distress = terms.priority === "distress" || messages?.[0]?.priority === "distress";
  const verb = distress
    ? "Send distress"
    : messages?.[0]?.state === "draft"
      ? "Submit for approval"
      : "Send";
  return (
    <div class="columns">
      <div class="stack">
        <Panel title={template?.title ?? "Text or file"} class={distress ? "grave" : ""}>
          <form ref={form} class="stack tight" onSubmit={onSubmit}>
            {template ? (
              <Fields fields={template.fields} values={values} onChange={setValues} />
            ) : (
              <Source
                text={values.text ?? ""}
                file={file}
                onText={(text) => setValues({ text })}
                onFile={setFile}
              />
            )}
            <Terms values={terms} onChange={setTerms} invalid={rehearsal.problem?.field} />
            {problem && <Notice tone="bad">{problem.message}</Notice>}
            <div class="actions">
              <small>Ctrl+Enter</small>
              <button
                type="submit"
                class={`large ${distress ? "danger" : "primary"}`}
                disabled={!submission}
                aria-busy={busy}
              >
                {verb}
              </button>
            </div>
          </form>
        </Panel>
      </div>
      <div class="stack">
        <Panel title="Where" class="compact">
          <Chart label="Map to draw on" marks={marks} fit="always">
            {(map) =>
              !file && (
                <Drawing
                  map={map}
                  initial={name === "distress" ? "Point" : undefined}
                  onDrawn={onDrawn}
                />
              )
            }
          </Chart>
        </Panel>
        <Panel title="What will be sent" class={rehearsal.current ? "" : "outdated"}>
          {submission ? (
            <Loaded of={rehearsal}>{(outcome) => <Preview outcome={outcome} />}</Loaded>
          ) : (
            <Empty>Type, paste or drop something to see how it is read.</Empty>
          )}
        </Panel>
      </div>
    </div>
  );
}

export function Compose({ route }: { route: Route }): VNode {
  const template = TEMPLATES.find((each) => each.id === route.item);
  return (
    <>
      <Tabs
        label="Templates"
        tabs={TABS}
        current={template ? `/compose/${template.id}` : "/compose"}
      />
      <Editor key={template?.id} template={template} />
    </>
  );
}
