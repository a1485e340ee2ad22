import type { VNode } from "preact";
import { dateTime } from "../../format";
import { PRIORITIES } from "../../station/types";
import { Badge } from "../../ui/badge";
import { ConfirmButton } from "../../ui/confirm";
import { showOnce } from "../../ui/dialog";
import { EditButton } from "../../ui/edit";
import type { Field } from "../../ui/fields";
import { Panel } from "../../ui/panel";
import { List, Time, type Columns } from "../../ui/table";

interface User {
  name: string;
  roles: string[];
  disabled: boolean;
  last_login_at: string | null;
}

interface Token {
  id: string;
  name: string;
  user: string | null;
  roles: string[];
  max_priority: string;
  built_in: boolean;
  state: string;
  expires_at: string | null;
  last_used_at: string | null;
}

const NAME: Field = { name: "name", label: "Name", required: true };
const ROLES: Field = {
  name: "roles",
  label: "Roles",
  kind: "several",
  wide: true,
  choices: ["viewer", "source", "operator", "approver", "administrator"],
};
const PASSWORD: Field = {
  name: "password",
  label: "Password",
  kind: "password",
  hint: "At least 12 characters.",
  autocomplete: "new-password",
};

const USER_COLUMNS: Columns<User> = {
  Name: (user) => user.name,
  Roles: (user) => user.roles.join(", "),
  State: (user) => <Badge of={user.disabled ? "disabled" : "active"} />,
  "Last log-in": (user) => <Time of={dateTime(user.last_login_at)} />,
  Actions: (user) => (
    <>
      <EditButton
        title={`Change ${user.name}`}
        fields={[
          ROLES,
          { ...PASSWORD, label: "New password" },
          { name: "disabled", label: "Disabled", kind: "flag" },
        ]}
        path={`/users/${user.name}`}
        of={user}
      >
        Change
      </EditButton>
      <ConfirmButton
        verb="Delete"
        what={user.name}
        effect="Their sessions end, and their tokens are revoked."
        method="DELETE"
        path={`/users/${user.name}`}
      />
    </>
  ),
};

export function Users(): VNode {
  const add = (
    <EditButton
      title="Add a user"
      fields={[NAME, { ...PASSWORD, required: true }, ROLES]}
      path="/users"
      defaults={{ roles: ["operator"] }}
    >
      Add a user
    </EditButton>
  );
  return (
    <Panel title="Users" actions={add}>
      <List
        path="/users"
        name="users"
        refresh={{ on: ["change"] }}
        columns={USER_COLUMNS}
        empty="There are no users yet. Add one for each person who keeps watch."
      />
    </Panel>
  );
}

const TOKEN_FIELDS: Field[] = [
  { ...NAME, example: "met-office" },
  { name: "user", label: "Acts as the user", example: "None: it is for a machine" },
  ROLES,
  { name: "max_priority", label: "Highest priority", kind: "choice", choices: PRIORITIES },
  { name: "valid_for", label: "Valid for", example: "Ever; or 365d" },
  { name: "rotate", label: "It is to replace a token of that name", kind: "flag", wide: true },
];

const TOKEN_COLUMNS: Columns<Token> = {
  Name: (token) => (
    <>
      {token.name}
      <small>{token.built_in ? "admin.token" : token.user && `Acts as ${token.user}`}</small>
    </>
  ),
  Roles: (token) => token.roles.join(", "),
  "Up to": (token) => token.max_priority,
  State: (token) => <Badge of={token.state} />,
  Expires: (token) => <Time of={dateTime(token.expires_at)} />,
  "Last used": (token) => <Time of={dateTime(token.last_used_at)} />,
  Actions: (token) =>
    token.state === "active" &&
    !token.built_in && (
      <ConfirmButton
        verb="Revoke"
        what={token.name}
        effect="It stops working at once."
        method="DELETE"
        path={`/tokens/${token.id}`}
      />
    ),
};

export function Tokens(): VNode {
  const add = (
    <EditButton<{ token: string }>
      title="Issue a token"
      fields={TOKEN_FIELDS}
      path="/tokens"
      defaults={{ roles: ["source"], max_priority: "urgency" }}
      then={({ token }) => showOnce("The new token", token)}
    >
      Issue a token
    </EditButton>
  );
  return (
    <Panel title="Tokens" actions={add}>
      <List
        path="/tokens"
        name="tokens"
        refresh={{ on: ["change"] }}
        columns={TOKEN_COLUMNS}
        empty="There are no tokens."
      />
    </Panel>
  );
}
