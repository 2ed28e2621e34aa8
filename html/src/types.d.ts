// The page's own types, and what the build and Chromium add. The build writes the core's into dist/parts/bridge.d.ts.

/** What the core needs of a file. Any but a Blob stays in the page, which reads it for the worker. */
type Ranges = { size: number; slice(start: number, end: number): { arrayBuffer(): Promise<ArrayBuffer> } };
/** `unreadable` says why a dropped file or folder could not be read. Its blob is then empty. */
type NamedBlob = { name: string; blob: Ranges; unreadable?: string };
type Progress = { stage: string; done: number; total: number };

type Row = EntryRow | FileRow;

/** Where the core's output goes: one file after another, each kept or dropped at its end. A chunk is only lent. */
type Sink = {
  begin(path: string): void | Promise<void>;
  write(chunk: Uint8Array<ArrayBuffer>): void | Promise<void>;
  /** Gives the path that the file got, if the sink may change it. */
  end(keep: boolean): void | Promise<string | undefined>;
};

/** Text that follows the language. */
type Phrase = () => string;
type Child = Node | string | Phrase | false | null | undefined | Child[];

/** The table of formats. */
declare const FORMATS: {
  name: string;
  displayName: string;
  otherNames?: string[];
  kind: string;
}[];
/** The codes of the notes that need no action. */
declare const CALM_NOTES: string[];
/** What internal/message holds, for each language. */
declare const CORE_PHRASES: Record<"en" | "es", Record<string, string>>;
/** What the Node runner says once the core is dead. */
declare const CRASH_MESSAGES: { outOfMemory: string; internal: string };
declare const SAMPLE_PASSPHRASE: string;
/** FNV-1a of each part of the page that a start needs. */
declare const CHECKSUMS: Record<string, number>;

interface Window {
  showDirectoryPicker?(options: { mode: "readwrite" }): Promise<FileSystemDirectoryHandle>;
}

interface DataTransferItem {
  getAsFileSystemHandle?(): Promise<FileSystemHandle | null>;
}
