// Keeps the answer up to date with the question.
//
// A change is first read by one worker, which is quick, and gives the underlines and the inputs.
// A second worker then answers the question, and after that fills the views that are open.

import { download, element, find } from "./dom";
import { Engine, Stopped } from "./engine";
import { Form } from "./form";
import type { Reply } from "./messages";
import { type Question, commandLine, fileName, query, toLink } from "./question";
import { typeset } from "./typeset";
import { Plot, Queries } from "./views";

/** How long typing must pause before the question is asked, in milliseconds. */
const PAUSE = 250;

const result = find("#result", HTMLElement);
const answer = find("#answer", HTMLElement);
const remarks = find("#remarks", HTMLElement);
const status = find("#status", HTMLElement);
const terminal = find("#terminal .view", HTMLElement);
const run = find("#run", HTMLButtonElement);
const certificate = find("#certificate", HTMLButtonElement);
const showsInvariants = find("#invariants", HTMLInputElement);

export class Playground {
  readonly form = new Form(() => this.changed());
  private readonly plot = new Plot("plot", () => this.unfold());
  private readonly views = [this.plot, new Queries("queries")];
  private readonly reader: Engine;
  private readonly analyser: Engine;

  /** The answer that is shown, unless the question has changed since. */
  private shown: { question: Question; reply: Reply; summary: string } | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;
  /** What the workers are doing for the page, if anything. */
  private activity: object | undefined;

  constructor(module: WebAssembly.Module) {
    this.reader = new Engine(module);
    this.analyser = new Engine(module, (text) => (status.textContent = text));
    run.onclick = () => (this.activity ? this.stop() : this.ask());
    certificate.onclick = () => this.certify();
    showsInvariants.onchange = () => this.annotate();
    for (const { panel } of this.views) panel.ontoggle = () => this.unfold();
  }

  load(question: Question): void {
    this.form.question = question;
    this.show(undefined);
    this.ask();
  }

  ask(): void {
    this.outdate();
    this.busy("Working…", async () => {
      await this.answer();
      await this.fillViews();
    });
  }

  stop(): void {
    if (!this.activity) return;
    this.halt();
    if (!this.shown) this.show(undefined, "The analysis was stopped.");
    this.rest("Stopped");
  }

  private changed(): void {
    this.outdate();
    this.setBusy({});
    this.timer = setTimeout(() => this.ask(), PAUSE);
  }

  private outdate(): void {
    this.halt();
    this.shown = undefined;
    certificate.disabled = true;
    answer.classList.add("stale");
    for (const view of this.views) view.outdate();
  }

  private halt(): void {
    clearTimeout(this.timer);
    this.reader.stop();
    this.analyser.stop();
  }

  private async answer(): Promise<void> {
    const [start, typed] = [performance.now(), this.form.question];
    history.replaceState(null, "", toLink(typed));
    const { marks, inputs } = await this.reader.ask("inspect", query(typed));
    this.form.editor.underline(marks);
    if (inputs) {
      this.form.showInputs(inputs);
      this.plot.offer(inputs, typed.command);
    }

    const question = this.form.question;
    let asked = query(question);
    let reply = await this.analyser.ask("run", asked);
    // A value that is missing or wrong should not hide the formula.
    if (reply.status === "error" && asked.command === "analyze" && asked.at !== "") {
      const without = { ...asked, at: "" };
      const formula = await this.analyser.ask("run", without);
      if (formula.status !== "error")
        [asked, reply] = [without, { ...formula, remarks: reply.remarks }];
    }
    // What stands in the way of a function is no error in a script that is answered.
    if (!inputs && reply.status !== "error") this.form.editor.underline([]);
    const time = `${Math.round(performance.now() - start)} ms`;
    const isProved = reply.status === "bounded" || reply.status === "computed";
    this.shown = { question, reply, summary: isProved ? `Proved in ${time}` : time };
    this.show(reply);
    terminal.textContent = `$ ${commandLine(asked)}\n${reply.output}`;
  }

  /** Shows a reply, or why there is none. */
  private show(reply: Reply | undefined, excuse = ""): void {
    const isRefused = reply?.passages.length === 0;
    const parts = isRefused ? [element("pre", {}, reply.remarks)] : reply?.passages.map(typeset);
    answer.replaceChildren(...(parts ?? [element("p", {}, excuse)]));
    answer.classList.remove("stale");
    remarks.textContent = isRefused ? "" : (reply?.remarks ?? "");
    terminal.textContent = "";
    certificate.disabled = !reply?.hasCertificate;
    this.annotate();
    if (!reply || isRefused) for (const view of this.views) view.clear();
  }

  private annotate(): void {
    this.form.editor.annotate((showsInvariants.checked ? this.shown?.reply.annotations : []) ?? []);
  }

  private dueView() {
    return this.shown?.reply.passages.length ? this.views.find((view) => view.isDue) : undefined;
  }

  private unfold(): void {
    if (this.dueView()) this.busy("Working…", () => this.fillViews());
  }

  private async fillViews(): Promise<void> {
    for (let view = this.dueView(); view && this.shown; view = this.dueView()) {
      await view.fill(this.analyser, this.shown.question);
    }
  }

  private certify(): void {
    const question = this.shown?.question;
    if (!question) return;
    this.busy("Writing the certificate…", async () => {
      const asked = question.command === "analyze" ? { ...question, at: new Map() } : question;
      const proof = await this.analyser.ask("certify", query(asked));
      if (proof === null) throw new Error("There is no certificate for this answer.");
      download(`${fileName(question)}.json`, proof);
      await this.fillViews();
    });
  }

  /** Does some work in place of any other, and says so until it ends. */
  private busy(doing: string, work: () => Promise<void>): void {
    const activity = {};
    this.setBusy(activity);
    status.textContent = doing;
    work().then(
      () => {
        if (this.activity === activity) this.rest(this.shown?.summary ?? "");
      },
      (error: unknown) => {
        if (error instanceof Stopped) return;
        const why = error instanceof Error ? error.message : String(error);
        if (this.shown) remarks.append(why);
        else this.show(undefined, why);
        this.rest("");
      },
    );
  }

  private rest(summary: string): void {
    this.setBusy(undefined);
    status.textContent = summary;
  }

  private setBusy(activity: object | undefined): void {
    this.activity = activity;
    run.textContent = activity ? "Stop" : "Run";
    result.dataset.state = activity ? "busy" : "idle";
  }
}
