// The usual warnings, as forms. Each writes its text from what has been filled in.
import type { Priority } from "../../station/types";
import type { Field, Values } from "../../ui/fields";

export interface Template {
  id: string;
  title: string;
  priority: Priority;
  /** A drawn shape goes into the field named "where". */
  fields: Field[];
  /** A line that is empty or undefined is left out. `time` is a date-time group. */
  write: (values: Values, time: string) => (string | undefined)[];
  subject: (values: Values) => string;
}

const choice = (name: string, label: string, ...texts: string[]): Field => ({
  name,
  label,
  kind: "choice",
  choices: texts.map((text) => [text, text]),
});

const WHERE: Field = {
  name: "where",
  label: "Position or area",
  kind: "lines",
  example: "54-10.5N 007-30.0E, or draw on the map",
  required: true,
};
const WATERS: Field = { name: "waters", label: "Waters", example: "German Bight" };
const REMARKS: Field = { name: "remarks", label: "Further information", kind: "lines" };
const VESSEL: Field = { name: "vessel", label: "Vessel", example: "Name, call sign or MMSI" };

/** A bare position reads "IN 54-10.5N 007-30.0E". */
const at = ({ where = "" }: Values): string => where.trim().replace(/^(?=\d)/, "IN ");
const sentence = (...parts: (string | undefined)[]): string =>
  parts.filter(Boolean).join(" ").trim().replace(/\.*$/, ".").replace(/^\.$/, "");

function warning(
  id: string,
  title: string,
  fields: Field[],
  what: (values: Values) => string,
  advice = "",
): Template {
  return {
    id,
    title,
    priority: "safety",
    fields: [...fields, WATERS, WHERE, REMARKS],
    write: (values, time) => [
      time,
      sentence(values.waters),
      sentence(what(values), at(values)),
      sentence(values.remarks),
      advice,
    ],
    subject: (values) => [what(values), values.waters].filter(Boolean).join(", "),
  };
}

const joined =
  (...names: string[]) =>
  (values: Values): string =>
    names
      .map((name) => values[name])
      .filter(Boolean)
      .join(" ");

export const TEMPLATES: Template[] = [
  {
    id: "distress",
    title: "Distress relay",
    priority: "distress",
    fields: [
      VESSEL,
      choice(
        "nature",
        "Nature of distress",
        "In distress",
        "Sinking",
        "On fire",
        "Flooding",
        "In collision",
        "Aground",
        "Listing, in danger of capsizing",
        "Disabled and adrift",
        "Abandoning ship",
        "Under attack",
        "Person overboard",
      ),
      { name: "persons", label: "Persons on board" },
      { ...WHERE, required: false },
      REMARKS,
    ],
    write: (values, time) => [
      "MAYDAY RELAY",
      time,
      "ALL SHIPS.",
      sentence(
        values.vessel || "Unidentified vessel",
        values.nature,
        at(values) || "- position unknown",
      ),
      values.persons && `${values.persons} persons on board.`,
      sentence(values.remarks),
      "Vessels in the vicinity proceed, assist and report.",
    ],
    subject: (values) => `MAYDAY RELAY ${joined("vessel", "nature")(values)}`,
  },
  {
    id: "urgency",
    title: "Urgency",
    priority: "urgency",
    fields: [
      VESSEL,
      choice("nature", "What", "Overdue", "Disabled", "Needs medical assistance", "Needs a tow"),
      WHERE,
      REMARKS,
    ],
    write: (values, time) => [
      "PAN PAN",
      time,
      sentence(values.vessel || "Vessel", values.nature, at(values)),
      sentence(values.remarks),
      "Vessels in the vicinity keep a sharp lookout and report.",
    ],
    subject: (values) => `PAN PAN ${joined("vessel", "nature")(values)}`,
  },
  warning(
    "aid",
    "Light or buoy",
    [
      { name: "aid", label: "Aid", example: "Elbe light buoy", required: true },
      choice("fault", "Is", "Unlit", "Unreliable", "Off station", "Missing", "Inoperative"),
    ],
    joined("aid", "fault"),
  ),
  warning(
    "hazard",
    "Wreck or hazard",
    [
      choice(
        "what",
        "Hazard",
        "Dangerous wreck",
        "Obstruction",
        "Containers adrift",
        "Derelict adrift",
        "Icebergs",
      ),
    ],
    (values) => `${values.what} reported`,
  ),
  warning(
    "operations",
    "Operations",
    [
      choice(
        "what",
        "Kind",
        "Gunnery exercises",
        "Survey operations",
        "Cable operations",
        "Underwater operations",
      ),
      { name: "when", label: "When", example: "0600 to 1800 UTC 20 DEC" },
    ],
    joined("what", "when"),
    "Wide berth requested.",
  ),
  warning(
    "gale",
    "Gale or storm",
    [
      choice(
        "what",
        "Warning",
        "Gale warning: force 8",
        "Gale warning: force 9",
        "Storm warning: force 10",
        "Storm warning: force 11",
        "Hurricane force warning",
      ),
      { name: "from", label: "Wind from", example: "Southwest" },
      choice("when", "When", "Imminent", "Soon", "Later", "Continuing"),
    ],
    joined("what", "from", "when"),
  ),
];

/** A template's form as it starts: each choice at its first. */
export const blankOf = (template: Template): Values =>
  Object.fromEntries(template.fields.map((field) => [field.name, field.choices?.[0]?.[0] ?? ""]));

export const textOf = (template: Template, values: Values, time: string): string =>
  `${template.write(values, time).filter(Boolean).join("\n").toUpperCase()}\n`;

/** One line that the station takes whatever was pasted: at most 80 characters of three bytes. */
export const subjectOf = (template: Template, values: Values): string =>
  template
    .subject(values)
    .toUpperCase()
    .replace(/[\s\p{Cc}]+/gu, " ")
    .slice(0, 80)
    .trim();
