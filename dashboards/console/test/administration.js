// Every form of the administration pages, checked by what the API then says.
import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PASSWORD } from "./station.js";
import { answer, button, fill, gone, panel, row, see, visit } from "./suite.js";

async function takeSecret(page) {
  const secret = await page.locator(".secret").innerText();
  await button(page, "I have copied it").click();
  return secret;
}

export function administration(scenario) {
  scenario("sources are added, changed, polled and deleted", async (station, open) => {
    const folder = join(station.folder, "pilots");
    mkdirSync(folder);
    writeFileSync(join(folder, "pilot.txt"), "PILOT STATION CLOSED");
    const page = await open("ada", "admin/sources");
    await answer(button(page, "Watch a folder"), {
      Name: "pilots",
      Folder: folder,
      "Alarm if nothing new for": "12h",
    });
    await answer(button(page, "Add a feed"), {
      Name: "met",
      Address: `${station.url}/healthz`,
      Enabled: false,
      "Only these events": "gale, storm",
    });
    const feed = await station.api("GET", "/sources/met");
    assert.deepEqual([feed.enabled, feed.include_events], [false, ["gale", "storm"]]);
    const pilots = row(page, "pilots");
    await answer(button(pilots, "Change"), {
      "Approve automatically": true,
      "Alarm if nothing new for": "",
      "Only within": "48,-12,62,10",
    });
    const changed = await station.api("GET", "/sources/pilots");
    assert.deepEqual(
      [changed.auto_approve, changed.silent_after, changed.filter_area.length],
      [true, 0, 1],
    );
    await button(pilots, "Poll now").click();
    await pilots.getByRole("link", { name: "1" }).waitFor();
    await answer(button(pilots, "Left out"));
    await answer(button(page, "Delete pilots"));
    await gone(pilots);
  });

  scenario("a series is started and changed, and its bulletin sent", async (station, open) => {
    const page = await open("ada", "admin/series");
    await answer(button(page, "Start a series"), { Title: "COASTAL", Id: "coastal" });
    await answer(button(page, "Change"), { "Next number": "41", "Send its bulletin every": "7d" });
    await see(page, "Every 7 d");
    assert.match((await station.submit("BUOY UNLIT", { series: "coastal" })).reference, /41/);
    await answer(button(page, "Bulletin"));
    const [{ id }] = (await station.api("GET", "/messages")).messages;
    assert.match((await station.api("GET", `/messages/${id}`)).text, /IN FORCE.*41/s);
  });

  scenario(
    "a user is added, changes their password, and is changed and deleted",
    async (station, open) => {
      const page = await open("ada", "admin/users");
      await answer(button(page, "Add a user"), {
        Name: "nils",
        Password: PASSWORD,
        Approver: true,
      });
      await see(row(page, "nils"), "operator, approver");
      const own = await station.logIn(page.context().browser(), "nils");
      await own.locator(".account summary").click();
      await button(own, "Change password").click();
      await fill(own, { "Old password": "not the old one", "New password": "another long phrase" });
      await button(own, "Change").click();
      await own.getByRole("dialog").getByRole("alert").waitFor();
      await fill(own, { "Old password": PASSWORD });
      await button(own, "Change").click();
      await gone(own.getByRole("dialog"));
      await answer(button(row(page, "nils"), "Change"), { Approver: false, Disabled: true });
      await button(own, "Log in").waitFor();
      await own.close();
      const { roles, disabled } = await station.api("GET", "/users/nils");
      assert.deepEqual([roles, disabled], [["operator"], true]);
      await answer(button(page, "Delete nils"));
      await gone(row(page, "nils"));
    },
  );

  scenario(
    "tokens and keys are made and revoked, and the trail shows it",
    async (station, open) => {
      const page = await open("ada", "admin/tokens");
      await answer(button(page, "Issue a token"), { Name: "met-office", "Valid for": "30d" });
      const headers = { Authorization: `Bearer ${await takeSecret(page)}` };
      const status = async () => (await fetch(`${station.url}/api/v1/session`, { headers })).status;
      assert.equal(await status(), 200);
      await answer(button(page, "Revoke met-office"));
      assert.equal(await status(), 401);

      await visit(page, "admin/keys");
      await answer(button(page, "Rotate"));
      await panel(page, "Signing keys").locator("tbody tr").nth(1).waitFor();
      await answer(button(page, "Add or rotate"), { "Ship or group (MMSI)": "211234560" });
      assert.match(await takeSecret(page), /^[0-9a-f]{64}$/);
      await answer(row(page, "211234560").getByRole("button"));
      await see(row(page, "211234560"), "Revoked");

      await visit(page, "admin/audit");
      await fill(page, { Who: "ada", Action: "token.revoked" });
      await gone(row(page, "211234560"));
      await row(page, "token.revoked").waitFor();
      await button(page, "Verify").click();
      await see(page, /All \d+ entries were intact/);
    },
  );

  scenario("the chosen theme is kept", async (_, open) => {
    const page = await open("ada", "overview");
    const ground = () => page.evaluate("getComputedStyle(document.body).backgroundColor");
    const day = await ground();
    await button(page, "Night").click();
    await page.reload();
    await button(page, "Day").waitFor();
    assert.notEqual(await ground(), day);
  });
}
