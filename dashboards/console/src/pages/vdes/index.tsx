import type { FunctionComponent, VNode } from "preact";
import type { Route } from "../../router";
import { Tabs } from "../../ui/tabs";
import { Air } from "./air";
import { Boards } from "./boards";
import { Ships } from "./ships";
import { Inbox, Transfers } from "./traffic";

const SECTIONS: [string, string, FunctionComponent][] = [
  ["air", "On the air", Air],
  ["transfers", "Transfers", Transfers],
  ["inbox", "Inbox", Inbox],
  ["ships", "Ships", Ships],
  ["boards", "Bulletin boards", Boards],
];

export function Vdes({ route }: { route: Route }): VNode {
  const [path = "air", , Section = Air] = SECTIONS.find(([each]) => each === route.item) ?? [];
  return (
    <>
      <Tabs
        label="VDES"
        tabs={SECTIONS.map(([each, title]) => [`/vdes/${each}`, title])}
        current={`/vdes/${path}`}
      />
      <Section />
    </>
  );
}
