// The VDES page: transfers, ships and the inbox.
import { answer, button, panel, row, see } from "./suite.js";

export function vdes(scenario) {
  scenario("a short message reaches a ship, and a ship's file the inbox", async (station, open) => {
    const page = await open("olga", "vdes/transfers");
    await answer(button(page, "Short message"), { "Ship (MMSI)": "999000001", Text: "CALL CH 16" });
    await see(row(panel(page, "Transfers"), "999000001"), "Delivered");
    await station.api("POST", "/sea/ships/999000002/send?name=%3Cb%3Ecrew.txt", "12 ON BOARD");
    await page.getByRole("link", { name: "Inbox" }).click();
    await see(row(panel(page, "From ships"), "<b>crew.txt"), "999000002");
  });
}
