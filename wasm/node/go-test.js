// Runs a Go test binary under the real host: GOOS=js go test -exec "node wasm/node/go-test.js".
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import vm from "node:vm";
import { isMainThread } from "node:worker_threads";
import { runCore } from "../host/core.js";
import { exposeFileSystem, serveAsHelper, threads } from "./platform.js";

if (isMainThread) {
  const goRoot = execFileSync("go", ["env", "GOROOT"], { encoding: "utf8" }).trim();
  exposeFileSystem();
  vm.runInThisContext(fs.readFileSync(`${goRoot}/lib/wasm/wasm_exec.js`, "utf8"));
  const compile = (/** @type {string | URL} */ file) => WebAssembly.compile(new Uint8Array(fs.readFileSync(file)));
  const kernel = (/** @type {string} */ name) => compile(new URL(`../../dist/parts/${name}.wasm`, import.meta.url));
  const parts = { core: await compile(process.argv[2]), kdf: await kernel("kdf"), stream: await kernel("stream") };
  const status = await runCore(parts, {
    ...threads(new URL(import.meta.url)),
    cores: 8, // so that every size of team is tried, on any machine
    shell: () => ({}),
    configure: (go) => (go.argv = process.argv.slice(2)),
  });
  process.exit(status);
} else {
  serveAsHelper();
}
