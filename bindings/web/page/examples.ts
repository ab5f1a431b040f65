// The menu of examples: the files of examples/, each with the question of its `# Try:` line.

import { ENDINGS, OPTION_NAMES, type Question, languageNamed, parsePoint } from "./question";

/** The text of each file by its name, which bundle.ts fills in. */
declare const EXAMPLES: Record<string, string>;

export interface Example {
  file: string;
  /** The comment in its first line. */
  title: string;
  question: Question;
}

function example([file, text]: [string, string]): Example {
  const [line = "", command = ""] = /^# Try: meanwhile (.*)\n/m.exec(text) ?? [];
  const words = [...command.matchAll(/'([^']*)'|\S+/g)].map(([word, quoted]) => quoted ?? word);
  const value = (option: string) =>
    words.find((_, index) => words[index - 1] === `--${option}`) ?? "";
  const language = Object.entries(ENDINGS).find(([, ending]) => file.endsWith(`.${ending}`));
  return {
    file,
    title: /^# (.*)/.exec(text)?.[1] ?? "",
    question: {
      program: text.replace(line, ""),
      language: languageNamed(language?.[0] ?? null),
      command: words[0] === "compute" ? "compute" : "analyze",
      options: Object.fromEntries(OPTION_NAMES.map((name) => [name, value(name)])),
      at: parsePoint(value("at")),
    },
  };
}

export const examples = Object.entries(EXAMPLES).map(example);
