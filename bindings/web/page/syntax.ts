// Colours and indentation for the three languages. Errors come from the real readers, not from here.

import { python } from "@codemirror/lang-python";
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";

import type { Language } from "./question";

const DRAWS = /^(bernoulli|uniform|unif|binomial|geometric|hypergeometric|discrete|choose)$/i;
const SHARED = "const else false if not observe skip tick true while";
const PWHILE = "abort and assume break continue def div for global in mod or param return var";
const PGCL = "bool loop nat";

function withBraces(name: string, own: string): Extension {
  const keywords = new Set(`${SHARED} ${own}`.split(" "));
  return StreamLanguage.define({
    name,
    startState: () => ({ inComment: false }),
    languageData: { commentTokens: { line: "#" } },
    token(stream, state) {
      if (state.inComment || stream.match("/*")) {
        state.inComment = !stream.match(/.*?\*\//);
        if (state.inComment) stream.skipToEnd();
        return "comment";
      }
      if (stream.match(/(#|\/\/).*/)) return "comment";
      if (stream.match(/\d+(\.\d+)?/)) return "number";
      if (stream.match(/[\p{L}_][\p{L}\p{N}_]*/u)) {
        if (keywords.has(stream.current())) return "keyword";
        return DRAWS.test(stream.current()) ? "variableName.function" : null;
      }
      stream.next();
      return null;
    },
  });
}

export const GRAMMARS: Record<Language, Extension> = {
  pwhile: withBraces("pwhile", PWHILE),
  pgcl: withBraces("pgcl", PGCL),
  python: python(),
};

export const colours = syntaxHighlighting(
  HighlightStyle.define([
    { tag: tags.comment, color: "var(--faint)" },
    { tag: [tags.keyword, tags.bool], color: "var(--keyword)" },
    { tag: [tags.number, tags.string], color: "var(--odd)" },
    {
      tag: [tags.function(tags.variableName), tags.function(tags.propertyName)],
      color: "var(--accent)",
    },
  ]),
);
