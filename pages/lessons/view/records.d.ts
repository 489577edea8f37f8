// What records.py makes, and what a place that shows lessons must supply. `Html` is safe to insert.

import type { Marks } from "../../ui/scenes/marks.js";
import type { Shown } from "../../ui/scenes/stage.js";

type Html = string;
export type Chosen = Record<string, string>;

export interface Outline {
  name: string;
  number: number;
  title: Html;
  summary: Html;
  minutes: number;
  steps: { name: string; asked: string }[];
  following: string | null;
}

export interface Index {
  lessons: Outline[];
  paths: { title: Html; lessons: string[] }[];
  problems: string[];
}

export interface Control {
  name: string;
  label: string;
  help: string;
  kind: "number" | "choice" | "several" | "text";
  isTyped: boolean;
  start: string;
  stops: { value: string; label: string }[];
}

export interface Picture {
  chart?: { figure: string; height: number; summary: string; name: string };
  scene?: Shown & { script: string };
  headlines: { label: string; shown: string; help: string }[];
  meaning: Html;
  link: { address: string; page: string };
  applying: string[];
}

/** A row of the hand-in file, in plain text. */
export type Entry = Record<string, string | boolean>;

interface Sheet {
  lesson: Outline;
  name: string;
  asked: string;
  title: Html;
  text: Html;
  explanation: Html;
  hasSeed: boolean;
  controls: Control[];
}

export interface Step extends Sheet {
  question: Html;
  choices: Html[];
  plainChoices: string[];
  answer: number;
  happened: number | null;
  broken: Html[];
  outcome: Html;
  task: Html;
  hand: string[];
  before: Picture;
  after: Picture;
  entry: Entry;
}

export interface Challenge extends Sheet {
  goals: Html[];
  draws: number;
  needed: number;
  fewest: string | null;
  hint: Html;
  solution: string;
  takeaway: Html;
}

export interface Luck {
  draws: number;
  choices: { text: Html; count: number }[];
  claims: { text: Html; count: number }[];
}

export interface Check {
  successes: number;
  byGoal: number[];
  entry: Entry;
}

/** Where the student is: all that the address holds. */
export interface At {
  lesson: string | null;
  step: string;
  seed: number;
  hidden: string[];
  locked: string[];
  isPresenting: boolean;
}

export interface Wanted {
  lesson?: string | null;
  step?: string;
  seed?: number;
  fit?: "wide" | "narrow" | "large";
  chosen?: Chosen;
}

/** What joins a lesson's screen, such as a room. `reveal` and `turn` say whether it took over. */
export interface Companion {
  /** To stand above the sheet, and in it. */
  marks(): { above: Marks; over: Marks };
  readonly isRevealed: boolean | undefined;
  reveal(): boolean;
  turn(way: 1 | -1): boolean;
  leave(): void;
}

export interface Place {
  /** Whether it computes on demand, and has the app's pages to link to. */
  isLive: boolean;
  /** Rejects with an Error whose message is for the student. */
  fetch(kind: "index" | "sheet" | "play" | "luck" | "check", wanted: Wanted, signal: AbortSignal): Promise<any>;
  /** Put it in the address, and then call the screen's `show`. */
  go(to: Pick<At, "lesson" | "step" | "seed">): void;
  nextSeed(seed: number): number;
  /** One of our modules, by its path under pages/. */
  load(script: string): Promise<any>;
  plotly: string;
  waiting: string;
}
