import type { VNode } from "preact";
import { dateTime } from "../../format";
import { API, may } from "../../station/api";
import { Badge } from "../../ui/badge";
import { ConfirmButton } from "../../ui/confirm";
import { showOnce } from "../../ui/dialog";
import { EditButton } from "../../ui/edit";
import type { Field } from "../../ui/fields";
import { Panel } from "../../ui/panel";
import { List, Time, type Columns } from "../../ui/table";

interface Key {
  id: string;
  state: string;
  effective_at: string;
  mmsi?: string;
}

const EFFECTIVE: Field = {
  name: "effective_at",
  label: "Takes over at",
  example: "Now; or 2027-01-31T00:00:00Z",
  hint: "Leave time for ships to get the new key.",
  wide: true,
};
const RECIPIENT: Field[] = [
  { name: "mmsi", label: "Ship or group (MMSI)", required: true },
  { name: "secret", label: "Key, in hexadecimal", kind: "password", example: "Make one" },
  EFFECTIVE,
];

const columnsFor = (path: string): Columns<Key> => ({
  Key: (key) => <code>{key.id}</code>,
  State: (key) => <Badge of={key.state} />,
  From: (key) => <Time of={dateTime(key.effective_at)} />,
  Actions: (key) =>
    may("administer") &&
    key.state !== "revoked" && (
      <ConfirmButton
        verb="Revoke"
        what={`the key ${key.id}`}
        effect="Nothing more goes out under it. This cannot be undone."
        method="POST"
        path={`${path}/${key.id}/revoke`}
      />
    ),
});

function SigningKeys(): VNode {
  const path = "/keys/signing";
  const actions = (
    <>
      <a href={API + path} download="trust.json">
        Public keys for ships
      </a>
      {may("administer") && (
        <EditButton title="Make a new signing key" fields={[EFFECTIVE]} path={path}>
          Rotate
        </EditButton>
      )}
    </>
  );
  return (
    <Panel title="Signing keys" actions={actions}>
      <List
        path={path}
        name="keys"
        refresh={{ on: ["change"] }}
        columns={columnsFor(path)}
        empty="There is no signing key."
      />
    </Panel>
  );
}

function RecipientKeys(): VNode {
  const path = "/keys/recipients";
  const add = (
    <EditButton<{ mmsi: string; secret?: string }>
      title="Add or rotate a key"
      fields={RECIPIENT}
      path={path}
      then={({ mmsi, secret }) => secret && showOnce(`The key of ${mmsi}`, secret)}
    >
      Add or rotate
    </EditButton>
  );
  return (
    <Panel title="Keys of ships and groups" actions={add}>
      <List<Key>
        path={path}
        name="keys"
        refresh={{ on: ["change"] }}
        columns={{ For: (key) => key.mmsi, ...columnsFor(path) }}
        empty="There are none. A message can be encrypted only for those who have a key."
      />
    </Panel>
  );
}

export function Keys(): VNode {
  return (
    <>
      <SigningKeys />
      {may("administer") && <RecipientKeys />}
    </>
  );
}
