// What views.py tells a phone and the projector. `Html` comes from a lesson file, never from a phone.

type Html = string;

export interface View {
  start: string;
  serial: number;
}

export interface Stage {
  number: number;
  lesson: string;
  step: string;
  round: 1 | 2;
  isOpen: boolean;
  isRevealed: boolean;
  isDrawing: boolean;
}

export interface PhoneSlide extends Stage {
  title: Html;
  text: Html;
  /** Only a challenge has these, and it has no question. */
  goals?: Html[];
  question: Html;
  choices: Html[];
  /** These come with the reveal. */
  answer: number;
  happened: number | null;
  broken: Html[];
  outcome: Html;
  explanation: Html;
}

interface Experiment {
  label: string;
  about: string;
  event: string | null;
}

export interface PhoneView extends View {
  name: string;
  slide: PhoneSlide | null;
  votes: (number | null)[];
  experiment?: Experiment;
  draw?: { seed: number; shown?: string; isFlagged?: boolean; refusal?: string };
}

/** A bin `from` one number `to` another, or a column with a `name`. */
export interface Column {
  count: number;
  flagged: number;
  chance: number | null;
  name?: string;
  from?: string;
  to?: string;
}

export interface Draws extends Experiment {
  meaning: string;
  chance: string | null;
  law: string | null;
  isLog: boolean;
  count: number;
  waiting: number;
  columns: Column[];
}

export interface ProjectorView extends View {
  members: number;
  expires: number;
  slide: (Stage & { hasSeed: boolean; isMadeForDraws?: boolean }) | null;
  voted: number;
  splits: number[][];
  draws?: Draws;
}

export interface Invitation {
  address: string;
  others: string[];
  picture: string;
  trouble: "loopback" | "offline" | null;
}

export type Move = "close" | "reopen" | "show" | "again" | "reveal" | "ask" | "draw";
