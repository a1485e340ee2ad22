import type { VNode } from "preact";
import { useId } from "preact/hooks";
import { words } from "../format";

/** One input. Every value is text: a flag is "yes" or "", and several choices are a comma list. */
export interface Field {
  name: string;
  label: string;
  kind?: "text" | "password" | "lines" | "choice" | "several" | "flag";
  /** Values, or values with their labels. */
  choices?: readonly (string | readonly [string, string])[];
  hint?: string;
  example?: string;
  required?: boolean;
  wide?: boolean;
  autocomplete?: string;
}

export type Values = Record<string, string>;

export const listOf = (text = ""): string[] =>
  text
    .split(",")
    .map((each) => each.trim())
    .filter(Boolean);

interface InputProps {
  field: Field;
  value: string;
  invalid: boolean;
  onChange: (value: string) => void;
}

const choicesOf = (field: Field): (readonly [string, string])[] =>
  (field.choices ?? []).map((each) => (typeof each === "string" ? [each, words(each)] : each));

function Ticks({ field, value, onChange }: InputProps): VNode {
  const chosen = listOf(value);
  const choices = field.kind === "flag" ? [["yes", field.label] as const] : choicesOf(field);
  const toggle = (name: string): void =>
    onChange(
      choices
        .map(([each]) => each)
        .filter((each) => chosen.includes(each) !== (each === name))
        .join(),
    );
  return (
    <fieldset class={`field ${field.wide ? "wide" : ""}`}>
      {field.kind === "several" && <legend>{field.label}</legend>}
      {choices.map(([name, label]) => (
        <label class="tick">
          <input type="checkbox" checked={chosen.includes(name)} onChange={() => toggle(name)} />
          {label}
        </label>
      ))}
      {field.hint && <small>{field.hint}</small>}
    </fieldset>
  );
}

function Entry({ field, value, invalid, onChange }: InputProps): VNode {
  const id = useId();
  const shared = {
    id,
    value,
    name: field.name,
    required: field.required,
    "aria-invalid": invalid,
    "aria-describedby": field.hint && `${id}-hint`,
    onInput: (event: Event) => onChange((event.currentTarget as HTMLInputElement).value),
  };
  return (
    <div class={`field ${field.wide || field.kind === "lines" ? "wide" : ""}`}>
      <label for={id}>{field.label}</label>
      {field.kind === "choice" ? (
        <select {...shared}>
          {choicesOf(field).map(([name, label]) => (
            <option value={name}>{label}</option>
          ))}
        </select>
      ) : field.kind === "lines" ? (
        <textarea
          {...shared}
          rows={Math.min(16, value.split("\n").length + 1)}
          placeholder={field.example}
          spellcheck={false}
        />
      ) : (
        <input
          {...shared}
          type={field.kind ?? "text"}
          placeholder={field.example}
          autocomplete={field.autocomplete ?? "off"}
        />
      )}
      {field.hint && <small id={`${id}-hint`}>{field.hint}</small>}
    </div>
  );
}

interface FieldsProps {
  fields: readonly Field[];
  values: Values;
  onChange: (values: Values) => void;
  /** The name of the field that the station refused. */
  invalid?: string;
}

export function Fields({ fields, values, onChange, invalid }: FieldsProps): VNode {
  return (
    <div class="fields">
      {fields.map((field) => {
        const Input = field.kind === "flag" || field.kind === "several" ? Ticks : Entry;
        return (
          <Input
            key={field.name}
            field={field}
            value={values[field.name] ?? ""}
            invalid={invalid === field.name}
            onChange={(value) => onChange({ ...values, [field.name]: value })}
          />
        );
      })}
    </div>
  );
}

/** The values that differ from those that a form began with. */
export const changed = (values: Values, initial: Values): Values =>
  Object.fromEntries(
    Object.entries(values).filter(([name, value]) => value !== (initial[name] ?? "")),
  );

/** Form values from the members of an answer. */
export function valuesOf(fields: readonly Field[], members: object): Values {
  const text = (value: unknown): string =>
    typeof value === "boolean" ? (value ? "yes" : "") : String(value ?? "");
  return Object.fromEntries(
    fields.map(({ name }) => [name, text((members as Record<string, unknown>)[name])]),
  );
}

/** The members of a request from form values: a flag is true or false, and nothing is null. */
export function membersOf(fields: readonly Field[], values: Values): Record<string, unknown> {
  const member = ({ name, kind }: Field): unknown =>
    kind === "flag"
      ? Boolean(values[name])
      : kind === "several"
        ? listOf(values[name])
        : values[name] || null;
  return Object.fromEntries(
    fields.filter(({ name }) => name in values).map((field) => [field.name, member(field)]),
  );
}
