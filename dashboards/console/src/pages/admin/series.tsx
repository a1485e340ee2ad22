import type { VNode } from "preact";
import { duration } from "../../format";
import { may } from "../../station/api";
import type { Series } from "../../station/types";
import { EditButton } from "../../ui/edit";
import type { Field } from "../../ui/fields";
import { Panel } from "../../ui/panel";
import { List, type Columns } from "../../ui/table";
import { BulletinButton } from "../messages/bulletin";

const NAMING: Field[] = [
  { name: "title", label: "Title", example: "COASTAL WARNING", required: true },
  { name: "id", label: "Id", example: "coastal", required: true },
];
const NUMBERING: Field[] = [
  { name: "next_number", label: "Next number" },
  { name: "bulletin_every", label: "Send its bulletin every", hint: "Like 7d; 0 for never." },
];

const COLUMNS: Columns<Series> = {
  Title: (series) => series.title,
  Id: (series) => <code>{series.id}</code>,
  "Next number": (series) => series.next_number,
  Bulletin: ({ bulletin_every: every }) => (every ? `Every ${duration(every)}` : "On request"),
  Actions: (series) => (
    <>
      <BulletinButton series={series.id} />
      {may("administer") && (
        <EditButton
          title={`Change ${series.title}`}
          fields={NUMBERING}
          path={`/series/${series.id}`}
          of={series}
        >
          Change
        </EditButton>
      )}
    </>
  ),
};

export function SeriesList(): VNode {
  const add = may("administer") && (
    <EditButton title="Start a series" fields={[...NAMING, ...NUMBERING]} path="/series">
      Start a series
    </EditButton>
  );
  return (
    <Panel title="Numbered series" actions={add}>
      <List
        path="/series"
        name="series"
        refresh={{ on: ["change"] }}
        columns={COLUMNS}
        empty="There is no series. One numbers its warnings as they are approved."
      />
    </Panel>
  );
}
