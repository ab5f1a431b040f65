// A server for dist/, a headless Chromium, and the command line to compare the page with.
//
// `MEANWHILE` names the command and `CHROMIUM` the browser, if they are not on the PATH.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, extname, join } from "node:path";

import { type BrowserContextOptions, type Page, chromium } from "playwright-core";

const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
};

/** The page is served from a folder, as it would be on a project's site. */
const FOLDER = "/some/folder/";

const server = createServer((request, response) => {
  const { pathname } = new URL(request.url ?? "", "http://localhost");
  const file = pathname.startsWith(FOLDER) ? pathname.slice(FOLDER.length) || "index.html" : "";
  readFile(join("dist", file)).then(
    (bytes) =>
      response
        .writeHead(200, { "content-type": TYPES[extname(file)] ?? "application/octet-stream" })
        .end(bytes),
    () => response.writeHead(404).end(),
  );
});
await once(server.listen(0, "127.0.0.1"), "listening");
const address = `http://127.0.0.1:${(server.address() as AddressInfo).port}${FOLDER}`;

const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? onPath.find(existsSync),
});
const scratch = await mkdtemp(join(tmpdir(), "meanwhile-"));

export async function close(): Promise<void> {
  await browser.close();
  server.close();
  await rm(scratch, { recursive: true });
}

/** Uses the page at a link. It fails if the page logs an error, opens a dialog or asks another host. */
export async function visit(
  link: string | Record<string, string>,
  use: (page: Page) => Promise<void>,
  options: BrowserContextOptions = {},
): Promise<void> {
  const context = await browser.newContext(options);
  const [page, faults] = [await context.newPage(), [] as string[]];
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(dialog.message()));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  context.on(
    "request",
    (request) =>
      /^(data|blob):/.test(request.url()) ||
      request.url().startsWith(address) ||
      faults.push(request.url()),
  );
  try {
    await page.goto(
      typeof link === "string" ? link : `${address}#${new URLSearchParams(link).toString()}`,
    );
    await use(page);
    assert.deepEqual(faults, []);
  } finally {
    await context.close();
  }
}

/** Waits until the page has nothing more to do, and gives the text of an element. */
export async function settled(page: Page, selector = "#answer"): Promise<string> {
  await page.waitForSelector("#result[data-state=idle]");
  return (await page.textContent(selector)) ?? "";
}

/** The LaTeX of each formula that is typeset. */
export async function formulas(page: Page): Promise<string[]> {
  await settled(page);
  const sources = await page.locator("#answer .katex annotation").allTextContents();
  return sources.map((source) => source.replace("\\displaystyle ", ""));
}

/** Runs a line that starts with `meanwhile` in a shell, in a folder with these files. */
export async function shell(line: string, files: Record<string, string>) {
  for (const [name, text] of Object.entries(files)) await writeFile(join(scratch, name), text);
  const script = line.replace(/^meanwhile/, '"${MEANWHILE:-meanwhile}"');
  return spawnSync("sh", ["-c", script], { cwd: scratch, encoding: "utf8" });
}
