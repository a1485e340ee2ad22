import type { VNode } from "preact";
import { call } from "../station/api";
import { ask } from "./dialog";

interface ConfirmProps {
  verb: string;
  /** What it is done to, and what follows from it. */
  what: string;
  effect: string;
  method: string;
  path: string;
  json?: object;
}

/** A button for a request that should not be made by a slip of the hand. */
export function ConfirmButton({ verb, what, effect, method, path, json }: ConfirmProps): VNode {
  const confirm = (): void =>
    ask({
      title: `${verb} ${what}?`,
      body: <p>{effect}</p>,
      verb,
      danger: true,
      deed: () => call(method, path, { json }),
    });
  return (
    <button aria-label={`${verb} ${what}`} onClick={confirm}>
      {verb}
    </button>
  );
}
