// The bulletin board's editor, and the neighbours.
import { answer, button, panel, row, see } from "./suite.js";

export function boards(scenario) {
  scenario("a draft's fault is named, mended, and the board announced", async (_, open) => {
    const page = await open("olga", "vdes/boards");
    await see(panel(page, "Version 1"), "154 bytes in 4 fragments");
    await button(page, "New draft").click();
    const draft = panel(page, "Draft 2");
    await answer(button(draft, "Edit the upper leg"), { "TDMA 2": "DC*15" });
    await see(draft, "data channel 17 has no signalling");
    await answer(button(draft, "Edit the upper leg"), { "TDMA 2": "DC*6 DSCH DC*7 DSCH" });
    await answer(button(draft, "Area and validity"), { "North (°)": "54,5" });
    await see(draft, "54.50°N");
    await answer(button(draft, "Schedule draft 2"));
    await see(row(panel(page, "Bulletin boards"), "Version 2"), /announced|in force/i);

    const area = { "North (°)": "57", "South (°)": "55", "West (°)": "7", "East (°)": "9" };
    await answer(button(page, "Add a neighbour"), { Name: "Nørre", ...area });
    await see(row(panel(page, "Neighbours"), "Nørre"), "55.00°N to 57.00°N");
  });
}
