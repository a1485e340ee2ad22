// How a message is to be sent: the fields, and the parameters that they come to.
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Query } from "../../station/api";
import { useResource } from "../../station/resource";
import { BEARERS, PRIORITIES, type Series } from "../../station/types";
import { Fields, type Field, type Values } from "../../ui/fields";

const FURTHER: Field[] = [
  { name: "subject", label: "Subject", wide: true, example: "From the text" },
  { name: "mmsi", label: "Only these ships (MMSI)" },
  { name: "group", label: "Only these groups (MMSI)" },
  { name: "repeat_every", label: "Repeat every", example: "By priority; or 30m, 0" },
  { name: "starts_at", label: "Starts at (UTC)", example: "Now; or 2027-01-31 18:00" },
  {
    name: "max_airtime",
    label: "Longest airtime",
    example: "No limit; or 5m",
    hint: "An ice chart is simplified to fit.",
  },
  { name: "language", label: "Language of an alert", example: "en" },
  {
    name: "navtex_subject",
    label: "NAVTEX subject",
    kind: "choice",
    choices: [
      ["", "By its kind"],
      ["A", "A: navigational warning"],
      ["B", "B: weather warning"],
      ["C", "C: ice"],
      ["D", "D: rescue, piracy, tsunami"],
      ["E", "E: forecast"],
      ["F", "F: pilots"],
      ["G", "G: AIS"],
      ["J", "J: GNSS"],
      ["K", "K: other aids"],
      ["L", "L: navigational warning"],
    ],
  },
  { name: "near", label: "Only ships within 100 NM of its area", kind: "flag", wide: true },
  { name: "encrypt", label: "Encrypt for those ships and groups", kind: "flag", wide: true },
  { name: "draft", label: "Hold it for an approver", kind: "flag", wide: true },
  { name: "unread", label: "Send the file as it is, without reading it", kind: "flag", wide: true },
];

export function queryOf({ near, unread, starts_at: start = "", ...rest }: Values): Query {
  return {
    ...rest,
    area: near && "message",
    format: unread && "file",
    starts_at: start.trim().replace(/^(\S+) (\d\d:\d\d)$/, "$1T$2:00Z"),
  };
}

interface TermsProps {
  values: Values;
  onChange: (values: Values) => void;
  invalid?: string;
}

export function Terms(props: TermsProps): VNode {
  const series = useResource<{ series: Series[] }>("/series").data?.series ?? [];
  const [opened] = useState(FURTHER.some(({ name }) => props.values[name]));
  const usual: Field[] = [
    {
      name: "priority",
      label: "Priority",
      kind: "choice",
      choices: [["", "As the text says"], ...PRIORITIES],
    },
    { name: "valid_for", label: "Valid for", example: "Usual; or 12h, 7d" },
    {
      name: "bearers",
      label: "Bearers",
      kind: "several",
      choices: BEARERS,
      wide: true,
      hint: "With none ticked: NAVDAT, and NAVTEX 518 for a warning.",
    },
  ];
  if (series.length) {
    const choices = series.map((each) => [each.id, each.title] as const);
    usual.splice(2, 0, {
      name: "series",
      label: "Series",
      kind: "choice",
      choices: [["", "None"], ...choices],
    });
  }
  return (
    <>
      <Fields fields={usual} {...props} />
      <details open={opened}>
        <summary>Recipients and further options</summary>
        <Fields fields={FURTHER} {...props} />
      </details>
    </>
  );
}
