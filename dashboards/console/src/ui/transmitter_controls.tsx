import type { VNode } from "preact";
import { call } from "../station/api";
import { ConfirmButton } from "./confirm";
import { DeedButton } from "./deed";
import { EditButton } from "./edit";
import type { Field } from "./fields";

interface ControlsProps {
  name: string;
  path: string;
  fields: Field[];
  settings: { enabled?: unknown };
}

/** The buttons for a transmitter's settings, and for muting it. */
export function TransmitterControls({ name, path, fields, settings }: ControlsProps): VNode {
  return (
    <>
      <EditButton title={`Settings of ${name}`} fields={fields} path={path} of={settings}>
        Settings
      </EditButton>
      {settings.enabled ? (
        <ConfirmButton
          verb="Mute"
          what={name}
          effect="It sends nothing, not even distress, until it is turned on again. Messages wait."
          method="PATCH"
          path={path}
          json={{ enabled: false }}
        />
      ) : (
        <DeedButton class="primary" deed={() => call("PATCH", path, { json: { enabled: true } })}>
          Turn on
        </DeedButton>
      )}
    </>
  );
}
