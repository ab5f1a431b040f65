// An answer's passages as elements, with the formulas set by KaTeX.

import katex from "katex";

import { element } from "./dom";
import type { Passage } from "./messages";

/** A longer formula would keep the page busy for too long, and nobody would read it. */
const LONGEST_FORMULA = 20_000;

function formula(latex: string, remark: string): HTMLElement {
  if (latex.length > LONGEST_FORMULA) {
    return element("p", {}, "(a formula that is too long to typeset; see “On the command line”)");
  }
  // It can take the focus, so that keys scroll it.
  const box = element("div", { className: "formula", tabIndex: 0 });
  katex.render(`\\displaystyle ${latex}`, box, {
    throwOnError: false,
    strict: false,
    trust: false,
  });
  if (remark !== "") box.append(element("small", {}, remark));
  return box;
}

/** A sentence, with `code` where it has backticks. */
function sentence(text: string): HTMLElement {
  const parts = text
    .split("`")
    .map((part, index) => (index % 2 === 1 ? element("code", {}, part) : part));
  return element("p", {}, ...parts);
}

export function typeset(passage: Passage): HTMLElement {
  switch (passage.kind) {
    case "words":
      return sentence(passage.text);
    case "verbatim":
      return element("pre", {}, passage.text);
    case "formula":
      return formula(passage.latex, passage.remark);
  }
}
