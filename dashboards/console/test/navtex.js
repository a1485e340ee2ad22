// NAVTEX, from the preview to the monitor's log.
import { answer, button, fill, panel, row, see, visit } from "./suite.js";

export function navtex(scenario) {
  scenario("the preview shows each change, and the message is heard as shown", async (_, open) => {
    const page = await open("olga", "navtex");
    await answer(button(panel(page, "NAVTEX 518"), "Settings"), { "Station letter": "k" });
    await visit(page, "compose");
    await fill(page, { Text: "Gale 8%", Priority: { choose: "urgency" } });
    const preview = panel(page, "What will be sent");
    await see(preview, /ZCZC KB##\s+GALE 8 PERCENT\s+NNNN/);
    await see(preview, "% → PERCENT");
    await button(page, "Send").click();
    await see(panel(page, "NAVTEX 518"), "0.0 % of characters wrong");

    await visit(page, "navtex");
    await see(row(panel(page, "Sent"), "KB01"), "0.0 %");
    await button(panel(page, "Heard, from all stations"), "KB01").first().click();
    await see(page.getByRole("dialog"), "GALE 8 PERCENT");
  });
}
