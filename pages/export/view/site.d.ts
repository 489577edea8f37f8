// What pages/export/ writes for the scripts in this folder.

import type { Shown } from "../../ui/scenes/stage.js";

/** It stands in index.html. */
export interface Site {
  folder: string;
  /** Packs that are not there, each to the one with the same contents. */
  copies: Record<string, string>;
  draws: { lessons: number; playground: number };
  steps: Record<string, string[]>;
  /** Name to label. */
  scenes: Record<string, string>;
}

export interface Readings {
  summary: string;
  cases: { when: Record<string, unknown>; outputs: Shown["outputs"] }[];
}

/** A scene as Python saw it, with its sentence. */
export interface Played {
  scene: Shown & { script: string };
  meaning: string;
}

export interface About {
  question: string;
  mathematics: string;
  readings: Readings;
  presets: (Played & { label: string; breaks: boolean })[];
}

export interface Term {
  term: string;
  meaning: string;
  otherWords: string;
  scene: string | null;
}

export interface Screen {
  element: HTMLElement;
  /** Follow an address. What of it cannot be used is told in `notices`. */
  show(query: URLSearchParams, notices: string[]): void | Promise<void>;
  /** The keys of an address that it reads. */
  keys: string[];
  leave?(): void;
}
