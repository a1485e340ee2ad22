// node all.js [SUITE...]: the browser tests. The suites run side by side, since they mostly wait.
import { after, describe } from "node:test";
import { administration } from "./administration.js";
import { boards } from "./boards.js";
import { compose } from "./compose.js";
import { messages } from "./messages.js";
import { navtex } from "./navtex.js";
import { outages } from "./outages.js";
import { radio } from "./radio.js";
import { security } from "./security.js";
import { closeBrowser, suite } from "./suite.js";
import { telex } from "./telex.js";
import { vdes } from "./vdes.js";

const APPROVAL = "[messages]\napproval = yes\n";
const SUITES = {
  compose: [APPROVAL, compose],
  messages: ["[alarms]\ntransmitter_off_after = 1s\n", messages, radio],
  administration: ["", administration, security],
  telex: ["[navtex]\nphasing = 2.24s\n", telex, navtex],
  vdes: ["", vdes, boards],
  outages: ["", outages],
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SUITES);

describe("the console", { concurrency: true }, () => {
  after(closeBrowser);
  for (const name of chosen) {
    const [config, ...parts] = SUITES[name];
    suite(name, config, (scenario) => parts.forEach((part) => part(scenario)));
  }
});
