// The program's editor, with errors underlined and invariants under their lines.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentUnit } from "@codemirror/language";
import { lintKeymap, setDiagnostics } from "@codemirror/lint";
import { Compartment, StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  WidgetType,
  keymap,
  lineNumbers,
} from "@codemirror/view";

import { element } from "./dom";
import type { Annotation, Mark } from "./messages";
import type { Language } from "./question";
import { GRAMMARS, colours } from "./syntax";

class Invariant extends WidgetType {
  constructor(
    readonly text: string,
    readonly indent: number,
  ) {
    super();
  }

  override eq(other: Invariant): boolean {
    return other.text === this.text && other.indent === this.indent;
  }

  toDOM(): HTMLElement {
    const note = element("div", { className: "invariant" }, this.text);
    note.style.paddingLeft = `${this.indent + 3}ch`;
    return note;
  }
}

const setInvariants = StateEffect.define<DecorationSet>();

/** While one types they stay with their lines, so that the text does not jump. */
const invariants = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, { effects, changes }) =>
    effects.find((effect) => effect.is(setInvariants))?.value ?? old.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

export class Editor {
  private readonly grammar = new Compartment();
  private readonly view: EditorView;

  constructor(parent: Element, onEdit: () => void) {
    // Tab is left to the browser, so that it leads out of the editor, and Ctrl-Enter to the page.
    const keys = [
      ...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"),
      ...historyKeymap,
      ...lintKeymap,
    ];
    this.view = new EditorView({
      parent,
      extensions: [
        lineNumbers(),
        history(),
        bracketMatching(),
        keymap.of(keys),
        colours,
        invariants,
        this.grammar.of([]),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "The program" }),
        EditorView.updateListener.of(({ docChanged }) => {
          if (docChanged) onEdit();
        }),
      ],
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  set text(insert: string) {
    const changes = { from: 0, to: this.view.state.doc.length, insert };
    this.view.dispatch({ changes, effects: setInvariants.of(Decoration.none) });
  }

  setLanguage(language: Language): void {
    const indent = indentUnit.of(language === "python" ? "    " : "  ");
    this.view.dispatch({ effects: this.grammar.reconfigure([GRAMMARS[language], indent]) });
  }

  underline(marks: Mark[]): void {
    const within = (offset: number) => Math.min(offset, this.view.state.doc.length);
    const diagnostics = marks.map((mark) => ({
      ...mark,
      from: within(mark.from),
      to: within(mark.to),
    }));
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  annotate(annotations: Annotation[]): void {
    const { doc } = this.view.state;
    const widget = ({ line, text }: Annotation) => {
      const { to, text: code } = doc.line(Math.min(line, doc.lines));
      const invariant = new Invariant(text, code.length - code.trimStart().length);
      return Decoration.widget({ widget: invariant, block: true, side: 1 }).range(to);
    };
    this.view.dispatch({
      effects: setInvariants.of(Decoration.set(annotations.map(widget), true)),
    });
  }
}
