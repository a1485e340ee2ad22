// Finding a message, and changing it.
import assert from "node:assert/strict";
import { answer, button, fill, gone, panel, see, until } from "./suite.js";

export function messages(scenario) {
  scenario("search, filters and the map find a message", async (station, open) => {
    const wreck = await station.submit("WRECK IN 54-00.0N 007-00.0E.", { subject: "Wreck" });
    await station.submit("BERG IN 48-00.0N 050-00.0W.", { subject: "Berg", priority: "urgency" });
    const page = await open("olga", "messages");
    const list = panel(page, "Messages");
    const lists = (subjects) =>
      until(async () => String(await list.locator(".subject").allInnerTexts()) === subjects);
    await lists("Berg,Wreck");
    await fill(list, { Search: "wreck" });
    await lists("Wreck");
    await fill(list, { Priority: { choose: "urgency" } });
    await see(list, "No message matches.");
    await fill(list, { Search: "" });
    await lists("Berg");
    await list.getByText("Clear the filters").click();
    await lists("Berg,Wreck");

    await station.api(
      "DELETE",
      `/messages/${(await station.api("GET", "/messages?q=berg")).messages[0].id}`,
    );
    await station.submit("NO POSITION", { subject: "Plain" });
    await page.reload();
    const map = panel(page, "Warnings in force");
    await see(map, "1 message with a position");
    await button(map, "List those in view").click();
    await lists("Wreck");
    await map.locator(".sea").click();
    await see(map.locator(".entry"), "Wreck");
    await station.api("DELETE", `/messages/${wreck.id}`);
    await gone(map.locator(".entry"));
  });

  scenario("a message is repeated and changed", async (station, open) => {
    const { id } = await station.submit("LOCK CLOSED");
    const page = await open("olga", `messages/${id}`);
    await see(panel(page, "NAVDAT"), "Confirmed");
    await button(page, "Repeat now").click();
    await see(panel(page, "NAVDAT"), "2 times");
    await answer(button(page, "Change"), {
      Priority: { choose: "safety" },
      "Valid from now for": "2h",
      "Ships (MMSI)": "211234560",
      Areas: "54,7,55,8",
    });
    await see(page, "Ship 211234560; Ships from 54, 7 to 55, 8");
    await answer(button(page, "Change"), { "Ships (MMSI)": "", Areas: "" });
    await see(page, "All ships");
    await answer(button(page, "Change"), { Priority: { choose: "distress" } });
    await see(page, "Send this as DISTRESS?");
    const changed = await station.api("GET", `/messages/${id}`);
    assert.equal(changed.priority, "safety");
    assert.ok(Math.abs(Date.parse(changed.valid_until) - Date.now() - 7200e3) < 600e3);
  });
}
