// What the page and its workers tell each other. module/lib.rs writes the replies.

export interface Job {
  task: keyof Results;
  /** A command line, without the program's own name. */
  words: string[];
  program: string;
}

export interface Results {
  inspect: Inspection;
  run: Reply;
  /** The first of the solver's queries, and how many there were. */
  record: { texts: string[]; count: number };
  certify: string | null;
}

export type News =
  | { kind: "progress"; text: string }
  | { kind: "done"; result: unknown; memory: number }
  | { kind: "broken"; why: string };

/** What reading the program shows, with no search. */
export interface Inspection {
  marks: Mark[];
  /** It is null if the program or the question has errors. */
  inputs: Input[] | null;
}

export interface Input {
  name: string;
  isProbability: boolean;
}

/** An error or a warning, between two offsets in UTF-16. */
export interface Mark {
  from: number;
  to: number;
  severity: "error" | "warning";
  message: string;
}

export interface Reply {
  /** The command's exit status, and what it prints on standard output and on standard error. */
  status: number;
  output: string;
  remarks: string;
  passages: Passage[];
  annotations: Annotation[];
  hasCertificate: boolean;
}

export type Passage =
  | { kind: "words"; text: string }
  | { kind: "verbatim"; text: string }
  | { kind: "formula"; latex: string; remark: string };

/** An invariant or a summary. Lines count from 1. */
export interface Annotation {
  line: number;
  text: string;
}
