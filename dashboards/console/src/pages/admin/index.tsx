import type { FunctionComponent, VNode } from "preact";
import type { Route } from "../../router";
import { may } from "../../station/api";
import type { Scope } from "../../station/types";
import { Tabs } from "../../ui/tabs";
import { Audit } from "./audit";
import { Keys } from "./keys";
import { Tokens, Users } from "./people";
import { Reference } from "./reference";
import { SeriesList } from "./series";
import { Sources } from "./sources";

const SECTIONS: [string, string, Scope, FunctionComponent][] = [
  ["sources", "Sources", "read", Sources],
  ["series", "Series", "read", SeriesList],
  ["users", "Users", "administer", Users],
  ["tokens", "Tokens", "administer", Tokens],
  ["keys", "Keys", "read", Keys],
  ["audit", "Audit trail", "administer", Audit],
  ["reference", "API reference", "read", Reference],
];

export function Administration({ route }: { route: Route }): VNode {
  const allowed = SECTIONS.filter(([, , scope]) => may(scope));
  const [path = "sources", , , Section = Sources] =
    allowed.find(([each]) => each === route.item) ?? [];
  return (
    <>
      <Tabs
        label="Administration"
        tabs={allowed.map(([each, title]) => [`/admin/${each}`, title])}
        current={`/admin/${path}`}
      />
      <Section />
    </>
  );
}
