// Runs a command on a real pseudo-terminal, which `script` provides.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { stripVTControlCharacters } from "node:util";
import { findProgram, scratch, waitFor } from "./project.js";

const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;

export class Terminal {
  #output = "";
  #seen = 0;

  /** The terminal ends with the test t. `after` is a line for the shell that runs the command. */
  constructor(t, command, { cwd = scratch(), env = {}, after = "" } = {}) {
    const line = `stty cols 200 rows 500; ${after ? "" : "exec "}${command.map(quoted).join(" ")}; ${after}`;
    this.home = scratch();
    this.child = spawn(findProgram("RESCATE_SCRIPT", ["script"], "bsdutils"), ["-qefc", line, "/dev/null"], {
      cwd,
      env: { ...process.env, SHELL: "/bin/sh", HOME: this.home, LC_ALL: "C.UTF-8", ...env },
    });
    this.ended = once(this.child, "close").then(([status]) => status);
    this.child.stdout.setEncoding("utf8").on("data", (text) => (this.#output += text));
    t.after(() => this.close());
  }

  /** Wine's console writes some spaces as moves of the cursor. */
  get screen() {
    // eslint-disable-next-line no-control-regex
    return stripVTControlCharacters(this.#output.replace(/\x1b\[(\d*)C/g, (_, count) => " ".repeat(count || 1)));
  }

  /** Waits for text to appear after all that was seen before. */
  async see(text) {
    const found = () => this.screen.indexOf(text, this.#seen) + 1;
    const at = await waitFor(found, `“${text}”`).catch((error) => assert.fail(`${error.message} in:\n${this.screen}`));
    this.#seen = at - 1 + text.length;
  }

  press(keys) {
    this.child.stdin.write(keys);
  }

  async answer(question, text) {
    await this.see(question);
    this.press(`${text}\r`);
  }

  /** Waits for a menu, and types the number of the line that starts with label. */
  async choose(label) {
    await this.see(`. ${label}`);
    const [number] = this.screen.slice(0, this.#seen - label.length - 2).match(/\d+$/);
    await this.answer(":", number);
  }

  /** As when its window is closed. */
  close() {
    this.child.kill("SIGKILL");
  }
}
