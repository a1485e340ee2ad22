import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { asProblem } from "../station/api";
import { announceDeed } from "../station/live";
import { ask } from "./dialog";
import { Notice } from "./panel";

interface DeedProps {
  deed: () => Promise<unknown>;
  class?: string;
  children: ComponentChildren;
}

/** A button that does something at once, and says so if it fails. */
export function DeedButton({ deed, class: style, children }: DeedProps): VNode {
  const [busy, setBusy] = useState(false);
  const press = async (): Promise<void> => {
    if (busy) return;
    setBusy(true);
    try {
      await deed();
    } catch (failure) {
      const body = <Notice tone="bad">{asProblem(failure).message}</Notice>;
      ask({ title: "That did not work", body, verb: "Close" });
    }
    announceDeed();
    setBusy(false);
  };
  return (
    <button type="button" class={style} aria-busy={busy} onClick={press}>
      {children}
    </button>
  );
}
