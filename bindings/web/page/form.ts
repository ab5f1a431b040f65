// The controls that hold the question: the editor, the options and a field for each input.

import { element, find } from "./dom";
import { Editor } from "./editor";
import type { Input } from "./messages";
import { OPTION_NAMES, type Option, type Question, languageNamed, takes } from "./question";

const language = find("#language", HTMLSelectElement);
const command = find("#command", HTMLSelectElement);
const inputs = find("#inputs", HTMLElement);
const more = find("#more", HTMLDetailsElement);

/** A program may have thousands of inputs. Past this many, they get no field. */
const MOST_FIELDS = 100;

function control(option: Option): HTMLInputElement | HTMLSelectElement {
  return option === "measure"
    ? find("#measure", HTMLSelectElement)
    : find(`#${option}`, HTMLInputElement);
}

export class Form {
  readonly editor: Editor;
  /** It keeps the values of inputs that are gone, since they may be back with the next key. */
  private values = new Map<string, string>();
  private names: string[] = [];

  constructor(private readonly onChange: () => void) {
    this.editor = new Editor(find("#editor", HTMLElement), onChange);
    for (const each of [language, command, ...OPTION_NAMES.map(control)]) {
      Object.assign(each, { spellcheck: false, autocapitalize: "off", autocomplete: "off" });
      each.addEventListener("input", () => {
        this.adapt();
        onChange();
      });
    }
  }

  get question(): Question {
    return {
      program: this.editor.text,
      language: languageNamed(language.value),
      command: command.value === "compute" ? "compute" : "analyze",
      options: Object.fromEntries(OPTION_NAMES.map((name) => [name, control(name).value])),
      at: new Map([...this.values].filter(([name]) => this.names.includes(name))),
    };
  }

  set question(question: Question) {
    this.editor.text = question.program;
    language.value = question.language;
    command.value = question.command;
    for (const name of OPTION_NAMES) control(name).value = question.options[name] ?? "";
    more.open ||= [...more.querySelectorAll("input")].some(({ value }) => value !== "");
    this.values = new Map(question.at);
    this.makeFields([...question.at.keys()]);
    this.adapt();
  }

  /** Gives each input a field. If they have theirs, the one in use keeps the focus. */
  showInputs(all: Input[]): void {
    // A list that is given to a Python function becomes a part of the program, and is no input.
    const lists = this.names.filter((name) => /[^\s\d./-]/.test(this.values.get(name) ?? ""));
    const names = [...new Set([...all.map(({ name }) => name), ...lists])].slice(0, MOST_FIELDS);
    if (names.join() !== this.names.join()) this.makeFields(names);
  }

  private makeFields(names: string[]): void {
    const field = (name: string) => {
      const oninput = () => {
        this.values.set(name, box.value);
        this.onChange();
      };
      const box = element("input", { size: 7, value: this.values.get(name) ?? "", oninput });
      return element("label", {}, `${name} =`, box);
    };
    this.names = names.slice(0, MOST_FIELDS);
    inputs.replaceChildren(...(names.length > 0 ? ["At", ...this.names.map(field)] : []));
  }

  private adapt(): void {
    this.editor.setLanguage(languageNamed(language.value));
    for (const name of OPTION_NAMES) control(name).disabled = !takes(command.value, name);
  }
}
