// The one modal dialog: a question, perhaps with a form, and the deed that answering it does.
import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { asProblem, type Problem } from "../station/api";
import { announceDeed } from "../station/live";
import { Store, useStore } from "../store";
import { Fields, type Field, type Values } from "./fields";
import { Notice } from "./panel";

export interface Question {
  title: string;
  body?: ComponentChildren;
  fields?: readonly Field[];
  initial?: Values;
  /** The button that goes ahead. */
  verb: string;
  danger?: boolean;
  /** If it fails, the dialog stays open with the cause. With none, the dialog only informs. */
  deed?: (values: Values) => Promise<unknown>;
}

const open = new Store<(Question & { serial: number }) | null>(null);
let asked = 0;

export function ask(question: Question): void {
  open.set({ ...question, serial: ++asked });
}

/** Ctrl+Enter, or a Mac's Cmd+Enter. */
export const isSendKey = (event: KeyboardEvent): boolean =>
  event.key === "Enter" && (event.ctrlKey || event.metaKey) && !event.repeat;

/** A key that is still held from opening the dialog must not answer it. */
function onKey(event: KeyboardEvent): void {
  if (isSendKey(event)) (event.currentTarget as HTMLElement).querySelector("form")?.requestSubmit();
  else if (event.key !== "Enter" || !event.repeat) return;
  event.preventDefault();
  event.stopPropagation();
}

/** Shows a secret that the station will never show again. */
export function showOnce(title: string, secret: string): void {
  ask({
    title,
    verb: "I have copied it",
    body: (
      <>
        <p>Copy it now. It cannot be shown again.</p>
        <pre class="secret">{secret}</pre>
      </>
    ),
  });
}

function Dialog({ question }: { question: Question }): VNode {
  const element = useRef<HTMLDialogElement>(null);
  const [values, setValues] = useState(question.initial ?? {});
  const [problem, setProblem] = useState<Problem>();
  const [busy, setBusy] = useState(false);
  useLayoutEffect(() => element.current?.showModal(), []);
  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (busy) return;
    setBusy(true);
    try {
      await question.deed?.(values);
      announceDeed();
      element.current?.close();
    } catch (failure) {
      setProblem(asProblem(failure));
      setBusy(false);
    }
  };
  return (
    <dialog
      ref={element}
      class={question.danger ? "danger" : ""}
      aria-labelledby="dialog-title"
      onKeyDown={onKey}
      onClose={() => open.value === question && open.set(null)}
    >
      <form onSubmit={submit}>
        <h2 id="dialog-title">{question.title}</h2>
        {question.body}
        {question.fields && (
          <Fields
            fields={question.fields}
            values={values}
            onChange={setValues}
            invalid={problem?.field}
          />
        )}
        {problem && <Notice tone="bad">{problem.message}</Notice>}
        <div class="actions">
          {question.danger && <small>Ctrl+Enter</small>}
          {question.deed && (
            <button type="button" onClick={() => element.current?.close()}>
              Go back
            </button>
          )}
          <button type="submit" class={question.danger ? "danger" : "primary"} aria-busy={busy}>
            {question.verb}
          </button>
        </div>
      </form>
    </dialog>
  );
}

export function DialogHost(): VNode | null {
  const question = useStore(open);
  return question && <Dialog key={question.serial} question={question} />;
}

export const closeDialog = (): void => open.set(null);
