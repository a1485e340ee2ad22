// A telex call with the simulated ship, in real time.
import assert from "node:assert/strict";
import { answer, button, field, gone, panel, row, see, until } from "./suite.js";

export function telex(scenario) {
  scenario("an operator calls the ship, types to it, and is called back", async (station, open) => {
    const page = await open("olga", "telex");
    await answer(button(page, "New call"), { Ship: "999000001" });
    const call = panel(page, "Call 1 to 999000001");
    await field(call, "Line to send").fill("ø+?");
    await field(call, "Line to send").press("Enter");
    await see(call, "“+?” became “+ ?”");
    await button(call, "Hand over").click();
    await see(call.getByRole("log"), "QSL 5 O+ ?");
    await see(call, "All 5 characters acknowledged");
    await button(call, "End call").click();
    await see(call, "Completed");
    await gone(field(call, "Line to send"));
    await see(panel(page, "The simulated ship"), "O+ ?");

    await until(async () => (await station.api("GET", "/sea/ship")).state === "standby");
    await answer(button(page, "Make it call"), { Text: "tu" });
    await see(row(page, "From 999000001"), "Unread");
    await page.getByRole("link", { name: "From 999000001" }).click();
    await button(page, "Mark as read").click();
    await gone(row(page, "Unread"));
    assert.match(await page.getByRole("log").innerText(), /Ship\s+TU/);

    const viewer = await open("vera", "telex");
    assert.equal(await viewer.locator("main").getByRole("button").count(), 0);
  });
}
