// Starts WebKitGTK's MiniBrowser, on a display and in a home of its own.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { startDisplay } from "./display.js";
import { PATIENCE_MS, ROOT, findProgram, scratch, waitFor } from "./project.js";
import { WebDriverBrowser, commandsTo } from "./webdriver.js";

async function freePort() {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

function homeThatDownloadsTo(downloads) {
  const home = scratch();
  fs.writeFileSync(path.join(home, "user-dirs.dirs"), `XDG_DOWNLOAD_DIR="${downloads}"\n`);
  return { HOME: home, XDG_CONFIG_HOME: home, XDG_DATA_HOME: home, XDG_CACHE_HOME: home };
}

export async function launchWebKit(downloads) {
  const program = findProgram("RESCATE_WEBKIT_DRIVER", ["WebKitWebDriver"], "webkit2gtk-driver");
  const [display, port] = [await startDisplay(), await freePort()];
  // Mesa goes on writing its cache after the browser has closed, so that cannot lie in a folder that is then removed.
  const MESA_SHADER_CACHE_DIR = path.join(ROOT, ".tools");
  const env = { ...display.env, ...homeThatDownloadsTo(downloads), MESA_SHADER_CACHE_DIR };
  const driver = spawn(program, [`--port=${port}`, "--host=127.0.0.1"], { env, stdio: "ignore" });
  process.on("exit", () => driver.kill());

  const toDriver = commandsTo(`http://127.0.0.1:${port}`);
  await waitFor(() => toDriver("GET", "/status").catch(() => false), "WebKit's driver");
  const { sessionId } = await toDriver("POST", "/session", {
    capabilities: { alwaysMatch: { timeouts: { script: PATIENCE_MS } } },
  });
  const send = commandsTo(`http://127.0.0.1:${port}/session/${sessionId}`);

  const browser = new WebDriverBrowser(send, await send("GET", "/window"));
  browser.process = () => driver;
  browser.close = async () => {
    await send("DELETE", "");
    driver.kill();
    display.close();
  };
  return browser;
}
