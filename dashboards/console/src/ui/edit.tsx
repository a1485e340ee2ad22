import type { ComponentChildren, VNode } from "preact";
import { call } from "../station/api";
import { ask } from "./dialog";
import { changed, membersOf, valuesOf, type Field } from "./fields";

interface EditProps<T> {
  title: string;
  fields: readonly Field[];
  path: string;
  /** What is being changed, by PATCH. With none, a new thing is made, by POST. */
  of?: object;
  /** What a new thing's form starts with. */
  defaults?: object;
  verb?: string;
  then?: (answer: T) => void;
  children: ComponentChildren;
}

/** A button that opens a form, and sends what was entered or changed in it. */
export function EditButton<T>(props: EditProps<T>): VNode {
  const { title, fields, path, of } = props;
  const open = (): void => {
    const initial = valuesOf(fields, of ?? props.defaults ?? {});
    ask({
      title,
      fields,
      initial,
      verb: props.verb ?? (of ? "Save" : "Add"),
      deed: async (values) => {
        const flags = fields.filter(({ kind }) => kind === "flag").map(({ name }) => name);
        const given = Object.entries(values).filter(([name, text]) => text || flags.includes(name));
        const json = membersOf(fields, of ? changed(values, initial) : Object.fromEntries(given));
        const answer = await call<T>(of ? "PATCH" : "POST", path, { json });
        props.then?.(answer);
      },
    });
  };
  return (
    <button class={of ? "" : "primary"} title={title} onClick={open}>
      {props.children}
    </button>
  );
}
