// What the core sends, as internal/shell/page writes it, and what the build and Chromium add.

type Note = { code: string; args: string[] };
type Failure = Note & { kind: string; mayBeNearMiss?: boolean; mayBeRepaired?: boolean };
/** What the core needs of a file. Any but a Blob stays in the page, which reads it for the worker. */
type Ranges = { size: number; slice(start: number, end: number): { arrayBuffer(): Promise<ArrayBuffer> } };
/** `unreadable` says why a dropped file or folder could not be read. Its blob is then empty. */
type NamedBlob = { name: string; blob: Ranges; unreadable?: string };
type Progress = { stage: string; done: number; total: number };

type VaultInfo = {
  format: string;
  name: string;
  /** The name of its main file, as it was given. */
  source: string;
  size: number;
  files: number;
  version: string;
  cipher: string;
  kdf: string;
  credential: "passphrase" | "words" | "identity" | "none";
  protection: "authenticated" | "secrets-only" | "unauthenticated" | "not-encrypted";
  /** Without any authentication, damage can only be salvaged. */
  canRepair: boolean;
  keyFile: boolean;
  recovery: boolean;
  shares: number;
  guess: boolean;
  notes: Note[];
  problem: Failure | null;
  salvageable: boolean;
  /** Differs once the file has been saved anew. */
  fingerprint: string;
};
type Found = { vaults: VaultInfo[]; note: string; warnings: Note[] };
type WordHints = { typed: string[]; unknown: number[]; checksum: boolean; completions: string[] };
type Hints = { notes: Note[]; words?: WordHints };
type RepairPlan = { name: string; size: number; repaired: Note[] };

type Summary = {
  /** The true one, where the vault's was a guess. */
  format: string;
  entries: number;
  /** Entries in use that are meant to make one-time codes. */
  codes: number;
  /** Most entries are there only for their codes. */
  isOfCodes: boolean;
  files: number;
  size: number;
  /** Set where the vault is one small text file. */
  textFile: FileRow | null;
  /** The lists that are not empty. */
  views: { name: string; count: number }[];
  types: { type: string; count: number }[];
  warnings: Note[];
  damage: Note[];
  corrected: boolean;
  salvage: boolean;
  repaired: Note[];
};
type Row = {
  index: number;
  title: string;
  subtitle: string;
  unverified: boolean;
  type?: string;
  state?: string;
  secret?: string;
  hasCode?: boolean;
};
type FileRow = Row & { size: number; saveAs: string; modified?: string };
type Folder = { name: string; path: string; count: number; hasChildren: boolean };
type Field = {
  name: string;
  label: string;
  value?: string;
  role: string;
  secret: boolean;
  minor: boolean;
  qr: boolean;
  /** It is the text of another field, before its references were filled in. */
  asStored: boolean;
};
type Entry = {
  index: number;
  title: string;
  type: string;
  folder: string;
  state: string;
  unverified: boolean;
  fields: Field[];
  attachments: FileRow[];
  modified?: string;
  /** Newest first. */
  versions: Entry[];
  otp: boolean;
  whyNoCode?: Note;
  wifi: boolean;
};
/** One that goes by a counter has a period of 0. */
type Code = { code: string; period: number; counter: number };
type Account = { name: string; unverified: boolean };
type MovePlan = { steps: number; uncarried: Account[]; left: Note[] };
type MoveStep = { qr: string[] | null; accounts: Account[]; failure: Failure | null };
type FieldPlace = { entry: number; version: number; field: number };
type Saved = { notes: Note[]; outcome: Failure | null; repaired: Note[] };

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
/** The file name of each kind of export. */
declare const EXPORT_NAMES: Record<string, string>;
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
