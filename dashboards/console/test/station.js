// A real station on loopback, and Debian's Chromium to look at it with.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

const BIN =
  process.env.SHORECAST_BIN ?? fileURLToPath(new URL("../../../build/bin", import.meta.url));
export const PASSWORD = "a long pass phrase";

async function freePort() {
  const holder = createServer().listen(0, "127.0.0.1");
  await once(holder, "listening");
  const { port } = holder.address();
  await once(holder.close(), "close");
  return port;
}

export class Station {
  /** `config` is the text of an INI file. */
  static async start(config = "") {
    const station = new Station();
    station.folder = mkdtempSync(join(tmpdir(), "shorecast-"));
    station.state = join(station.folder, "state");
    station.url = `http://127.0.0.1:${await freePort()}`;
    writeFileSync(join(station.folder, "station.ini"), config);
    await station.up();
    return station;
  }

  async up() {
    const options = ["--state", this.state, "--listen", new URL(this.url).host];
    options.push("--config", join(this.folder, "station.ini"));
    this.process = spawn(join(BIN, "shorecast"), ["up", ...options], {
      stdio: ["ignore", "pipe", "ignore"],
    });
    this.ended = once(this.process, "exit");
    const failed = this.ended.then(() => Promise.reject(new Error("the station did not start")));
    failed.catch(() => undefined);
    await Promise.race([once(this.process.stdout, "data"), failed]);
    this.token = readFileSync(join(this.state, "admin.token"), "utf8").trim();
  }

  async down() {
    this.process.kill();
    await this.ended;
  }

  async close() {
    await this.down();
    rmSync(this.folder, { recursive: true, force: true });
  }

  pid(service) {
    return Number(readFileSync(join(this.state, "run", `${service}.pid`), "utf8"));
  }

  /** A request as the administrator. A body that is a plain object is sent as JSON. */
  async api(method, path, body) {
    const response = await fetch(`${this.url}/api/v1${path}`, {
      method,
      headers: { Authorization: `Bearer ${this.token}` },
      body: body?.constructor === Object ? JSON.stringify(body) : body,
    });
    const answer = await response.json();
    if (!response.ok) throw new Error(`${method} ${path}: ${answer.detail}`);
    return answer;
  }

  async submit(content, query = {}) {
    return (await this.api("POST", `/messages?${new URLSearchParams(query)}`, content)).messages[0];
  }

  addUser(name, ...roles) {
    return this.api("POST", "/users", { name, roles, password: PASSWORD });
  }

  /** A page in a browser context of its own, logged in through the form. */
  async logIn(browser, name, options = {}) {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, ...options });
    await page.goto(this.url);
    await page.getByLabel("Name").fill(name);
    await page.getByLabel("Password").fill(PASSWORD);
    await page.getByRole("button", { name: "Log in" }).click();
    await page.getByRole("navigation", { name: "Pages" }).waitFor();
    return page;
  }
}

export function openBrowser() {
  const places = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? places.find(existsSync);
  if (!executablePath) throw new Error("chromium is not on PATH; set CHROMIUM to its path");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}
