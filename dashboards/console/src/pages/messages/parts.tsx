// How a message is shown wherever it appears.
import type { VNode } from "preact";
import { dateTime, duration } from "../../format";
import { bearerName, type Address, type Message } from "../../station/types";
import { Badge, PriorityTag } from "../../ui/badge";
import { Time, type Columns } from "../../ui/table";

export function titleOf({ subject, reference, name, format }: Message): string {
  const known = reference && format !== "cap" && !subject.includes(reference) ? reference : "";
  return `${known} ${subject}`.trim() || name;
}

export const areaParameter = ({ area }: Address): string =>
  area.map((each) => Object.values(each).join()).join("|");

export function recipientsText(address: Address): string {
  const areas = address.area.map((each) =>
    "radius_nm" in each
      ? `within ${each.radius_nm} NM of ${each.lat}, ${each.lon}`
      : `from ${each.south}, ${each.west} to ${each.north}, ${each.east}`,
  );
  const parts = [
    ...address.mmsi.map((mmsi) => `Ship ${mmsi}`),
    ...address.group.map((group) => `Group ${group}`),
    ...areas.map((area) => `Ships ${area}`),
  ];
  return parts.join("; ") || "All ships";
}

/** The terms on which it is sent, for Facts. */
export const termsOf = (message: Message): Record<string, string | null> => ({
  To: recipientsText(message.address) + (message.encrypt ? ", encrypted" : ""),
  Starts: message.starts_at && dateTime(message.starts_at),
  "Valid until": dateTime(message.valid_until),
  Repeats: message.repeat_every ? `Every ${duration(message.repeat_every)}` : "No",
});

export const MESSAGE_COLUMNS: Columns<Message> = {
  Priority: (message) => <PriorityTag of={message.priority} />,
  Message: (message) => (
    <a class="subject" href={`#/messages/${message.id}`}>
      {titleOf(message)}
    </a>
  ),
  State: (message) => <Badge of={message.state} />,
  Delivery: ({ deliveries }): VNode[] =>
    deliveries.map((each) => (
      <span class="delivery">
        <Badge of={each.state} />
        {deliveries.length > 1 && <small>{bearerName(each.bearer).replace(" 518", "")}</small>}
      </span>
    )),
  Submitted: (message) => <Time of={dateTime(message.submitted_at)} />,
};
