// Uses the built page as a visitor would.

import assert from "node:assert/strict";
import { readFile, readdir } from "node:fs/promises";
import { after, test } from "node:test";

import type { Page } from "playwright-core";

import { close, formulas, settled, shell, visit } from "./browser";

after(close);

const BALLS = "def balls(n):\n  var b := 0\n  for i in 1..n { b += Bernoulli(1/5) }\n  return b\n";
const DICE = "def best(n): return max(Uniform(1, n), Uniform(1, n))";

/** To compute this takes minutes. */
const LONG = {
  program:
    "def f(n):\n  var x := 0\n  for i in 1..n { x := (3*x + Uniform(0, 999)) mod 100003 }\n  return x",
  command: "compute",
  at: "n=100000",
};

async function write(page: Page, program: string): Promise<void> {
  await page.focus(".cm-content");
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(program);
}

async function save(page: Page, button: string): Promise<string> {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
  return readFile(await download.path(), "utf8");
}

async function picture(page: Page): Promise<string> {
  await settled(page);
  return decodeURIComponent((await page.getAttribute("#plot img", "src"))?.split(",")[1] ?? "");
}

test("each example gets the answer that the command gives, with its formulas typeset", () =>
  visit({}, async (page) => {
    const files = (await readdir("../../examples")).filter((name) => !name.endsWith(".rs"));
    assert.ok(files.length > 10);
    await settled(page);
    await page.click("#plot summary");
    for (const file of files) {
      await page.selectOption("#example", file);
      const [line = "", ...printed] = (await settled(page, "#terminal .view")).split("\n");
      const text = await readFile(`../../examples/${file}`, "utf8");
      // The page leaves out the line with the command, and an answer may name the lines after it.
      const program = text.replace(/^# Try: .*\n/m, "");
      const name = file.replace(/.*\./, "program.");
      const { stdout, status } = await shell(line.slice(2), { [name]: program });
      assert.deepEqual([printed.join("\n"), status], [stdout, 0], `${file}: ${line}`);
      // A script gets a line of text for each number.
      const isScript = stdout.startsWith("line ");
      if (!isScript) assert.notDeepEqual(await formulas(page), [], file);
      assert.equal(await page.locator(".katex-error").count(), 0, file);
    }
  }));

test("the formula is the command's, and its value follows the inputs", () =>
  visit({ program: BALLS, at: "n=10" }, async (page) => {
    const { stdout } = await shell("meanwhile balls.pw --latex --json", { "balls.pw": BALLS });
    assert.deepEqual(await formulas(page), [(JSON.parse(stdout) as { latex: string }).latex]);
    assert.match(await settled(page), /At n = 10 that is 2\./);
    await page.getByLabel("n =").fill("35");
    assert.match(await settled(page), /At n = 35 that is 7\./);

    await page.getByLabel("n =").fill("1/2");
    assert.match(await settled(page, "#remarks"), /`n` must be an integer/);
    assert.equal((await formulas(page)).length, 1);
  }));

test("a number is computed, with its distribution", () =>
  visit({ program: DICE, command: "compute", at: "n=6" }, async (page) => {
    assert.deepEqual(await formulas(page), ["\\frac{161}{36}"]);
    const drawn = await shell("meanwhile plot program.pw --distribution --at n=6 -o -", {
      "program.pw": DICE,
    });
    assert.equal(await picture(page), drawn.stdout);
  }));

test("a list stays in its field as the input of a Python function", () => {
  const program = "import random\ndef spin(wheel):\n    return random.choice(wheel)";
  return visit(
    { program, language: "python", command: "compute", at: "wheel=[1,2,6]" },
    async (page) => {
      assert.deepEqual(await formulas(page), ["3"]);
      await page.getByLabel("wheel =").fill("[4, 6]");
      assert.deepEqual(await formulas(page), ["5"]);
    },
  );
});

test("the plot is the command's, over the range that is asked for", () =>
  visit({ program: BALLS }, async (page) => {
    await settled(page);
    await page.fill("#range", "5..12");
    await page.press("#range", "Enter");
    const drawn = await shell("meanwhile plot program.pw --over n=5..12 -o -", {
      "program.pw": BALLS,
    });
    assert.equal(await picture(page), drawn.stdout);
  }));

test("errors and warnings are underlined as one types, in each language", () =>
  visit({ program: BALLS }, async (page) => {
    const mistakes = [
      ["pwhile", "# 🎲 é\ndef f(count):\n  return cuont", "cuont"],
      ["pgcl", "nat x;\nwhile (x > 0) { typo := 1 }", "typo"],
      ["python", "import random\ndef f():\n    return random.randint(1, sides)", "sides"],
    ] as const;
    await settled(page);
    for (const [language, program, word] of mistakes) {
      await page.selectOption("#language", language);
      await write(page, program);
      assert.match(await settled(page), new RegExp(`error: .*\`${word}\``));
      assert.equal(await page.textContent(".cm-lintRange-error"), word);
      assert.ok(await page.isDisabled("#certificate"));
    }
    await page.selectOption("#language", "pwhile");
    await write(page, "def f(): return Uniform(1, 6) + Bernoulli(3/Uniform(1, 6))");
    assert.match(await settled(page, "#remarks"), /warning/);
    assert.equal(await page.locator(".cm-lintRange-error").count(), 0);
    assert.notEqual(await page.locator(".cm-lintRange-warning").count(), 0);
  }));

test("an invariant stands under the line of its loop", () =>
  visit({ program: BALLS }, async (page) => {
    await settled(page);
    const lines = await page.locator(".cm-content > *").allTextContents();
    const loop = lines.findIndex((line) => line.includes("for i in"));
    const notes = lines.slice(loop + 1, lines.indexOf("  return b"));
    assert.match(notes.join("\n"), /^invariant: E\[/m);
    await page.uncheck("#invariants");
    assert.equal(await page.locator(".invariant").count(), 0);
  }));

for (const command of ["analyze", "compute"]) {
  test(`the command accepts the certificate from ${command}`, () =>
    visit({ program: BALLS, command, at: "n=10" }, async (page) => {
      await settled(page);
      const files = { "balls.pw": BALLS, "proof.json": await save(page, "#certificate") };
      assert.match(
        (await shell("meanwhile check balls.pw proof.json", files)).stdout,
        /^The certificate holds/,
      );
    }));
}

test("the queries are those that the command dumps", () =>
  visit({ program: BALLS }, async (page) => {
    await settled(page);
    await page.click("#queries summary");
    await page.click("#queries details summary");
    const query = await save(page, "#queries button");
    const line = "meanwhile program.pw --dump-smt smt > /dev/null && tail -n +2 smt/0001.smt2";
    assert.equal(query, (await shell(line, { "program.pw": BALLS })).stdout);
    assert.match(query, /check-sat/);
  }));

test("a long analysis shows its progress, can be stopped, and leaves the page working", () =>
  visit(LONG, async (page) => {
    await page.waitForSelector("#status:has-text('states')");
    await page.click("#run:has-text('Stop')");
    assert.equal(await settled(page), "The analysis was stopped.");

    // An edit takes the place of a running analysis too.
    await page.click("#run:has-text('Run')");
    await page.waitForSelector("#status:has-text('states')");
    await page.getByLabel("n =").fill("1");
    assert.deepEqual(await formulas(page), ["\\frac{999}{2}"]);
  }));

test("the page recovers from a program that is too deep for the browser", () => {
  const calls = Array.from({ length: 8000 }, (_, i) => `def f${i}(n): return f${i + 1}(n) + 1\n`);
  return visit({ program: `${calls.join("")}def f8000(n): return n` }, async (page) => {
    assert.match(await settled(page), /nests too deeply/);
    await write(page, "def f(): return Uniform(1, 6)");
    assert.deepEqual(await formulas(page), ["\\frac{7}{2}"]);
  });
});

test("a link holds the program and the question", async () => {
  let [link, answer] = ["", ""];
  const edit = async (page: Page) => {
    await settled(page);
    await write(page, `# 100% & more + é\n${DICE}`);
    await page.selectOption("#command", "compute");
    await page.click("#more summary");
    await page.fill("#post", "[result >= 6]");
    await page.getByLabel("n =").fill("6");
    assert.deepEqual(await formulas(page), ["\\frac{11}{36}"]);
    answer = await settled(page, "#terminal .view");
    await page.click("#share");
    await page.waitForSelector("#share:has-text('Copied')");
    link = await page.evaluate(() => navigator.clipboard.readText());
  };
  await visit({}, edit, { permissions: ["clipboard-read", "clipboard-write"] });
  await visit(link, async (page) => {
    assert.equal(await settled(page, "#terminal .view"), answer);
    assert.equal(await page.textContent(".cm-line"), "# 100% & more + é");
    assert.ok(await page.isVisible("#post"));
  });
});

test("text from a link or a program stays text", async () => {
  const markup = "<b id=injected>'\"$(x)\\href{x}{y}</b>";
  const links = [
    { program: `${markup}\n` },
    { program: DICE, post: markup, language: "constructor", measure: markup },
    { program: DICE, post: `result /* ${markup} */`, command: "compute", at: "n=2" },
    { program: BALLS, prove: `abs(n) /* ${markup} */` },
    { program: "!", at: `<b id${markup.slice(14)}=${markup}` },
  ] as Record<string, string>[];
  for (const link of links) {
    await visit(link, async (page) => {
      assert.match(await settled(page, "#result"), /href\{x\}/);
      assert.equal(await page.locator("#injected, main b, main a").count(), 0);
    });
  }
});

test("it fits a phone's width", () =>
  visit(
    {},
    async (page) => {
      await settled(page);
      for (const id of ["more", "terminal", "queries"]) await page.click(`#${id} > summary`);
      await page.click("#queries details summary");
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
    },
    { viewport: { width: 320, height: 640 } },
  ));

test("the keyboard reaches every control, and runs and stops an analysis", () =>
  visit(LONG, async (page) => {
    await page.waitForSelector("#status:has-text('states')");
    await page.keyboard.press("Escape");
    assert.equal(await settled(page, "#status"), "Stopped");
    await page.keyboard.press("Control+Enter");
    await page.waitForSelector("#status:has-text('states')");
    await page.keyboard.press("Escape");

    const reached = [];
    for (let i = 0; i < 14; i++) {
      await page.keyboard.press("Tab");
      reached.push(await page.evaluate(() => document.activeElement?.closest("[id]")?.id));
    }
    const controls =
      "share example language editor invariants command measure more run inputs plot over terminal queries";
    assert.deepEqual(reached, controls.split(" "));
  }));
