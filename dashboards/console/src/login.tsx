import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { asProblem, call, session, type Problem } from "./station/api";
import type { Session } from "./station/types";
import { Fields, type Field, type Values } from "./ui/fields";
import { Notice } from "./ui/panel";

const BY_PASSWORD: Field[] = [
  { name: "name", label: "Name", required: true, wide: true, autocomplete: "username" },
  {
    name: "password",
    label: "Password",
    kind: "password",
    required: true,
    wide: true,
    autocomplete: "current-password",
  },
];
const BY_TOKEN: Field[] = [
  {
    name: "token",
    label: "Token",
    kind: "password",
    required: true,
    wide: true,
    hint: "A new station has no users. Paste the contents of admin.token, from its state folder.",
  },
];

export function Login(): VNode {
  const form = useRef<HTMLFormElement>(null);
  const [fields, setFields] = useState(BY_PASSWORD);
  const [values, setValues] = useState<Values>({});
  const [problem, setProblem] = useState<Problem>();
  useEffect(() => form.current?.querySelector("input")?.focus(), [fields]);
  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    try {
      session.set(await call<Session>("POST", "/session", { json: values }));
    } catch (failure) {
      setProblem(asProblem(failure));
    }
  };
  const swap = (): void => {
    setFields(fields === BY_TOKEN ? BY_PASSWORD : BY_TOKEN);
    setValues({});
    setProblem(undefined);
  };
  return (
    <main class="login">
      <form ref={form} class="panel" onSubmit={submit}>
        <h1 class="brand">
          <img src="/console/icon.svg" alt="" /> Shorecast
        </h1>
        <Fields fields={fields} values={values} onChange={setValues} />
        {problem && <Notice tone="bad">{problem.message}</Notice>}
        <button type="submit" class="primary">
          Log in
        </button>
        <button type="button" class="link" onClick={swap}>
          {fields === BY_TOKEN ? "Use a name and password" : "First time here? Use a token"}
        </button>
      </form>
    </main>
  );
}
