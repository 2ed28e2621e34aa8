// Has the real Firefox save logins in a scratch profile, through its own Marionette protocol and with no network.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { findProgram, scratch, waitFor } from "./project.js";

const NAMES = ["firefox-esr", "firefox", "/Applications/Firefox.app/Contents/MacOS/firefox"];
const PREFERENCES = {
  "marionette.port": 0, // Firefox takes a free port, and writes its number into the profile
  "network.dns.disabled": true,
  "network.trr.mode": 5,
  "network.proxy.type": 0,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "dom.push.connection.enabled": false,
  "browser.region.network.url": "",
};

/** Yields Marionette's messages. Each is a length, a colon and JSON. */
async function* messagesFrom(socket) {
  let held = Buffer.alloc(0);
  for await (const piece of socket) {
    held = Buffer.concat([held, piece]);
    while (held.includes(":")) {
      const start = held.indexOf(":") + 1;
      const end = start + parseInt(held.toString("ascii", 0, start));
      if (held.length < end) break;
      yield JSON.parse(held.toString("utf8", start, end));
      held = held.subarray(end);
    }
  }
}

/** Returns a function that sends one command, and waits for its result. */
async function connect(profile) {
  const portFile = path.join(profile, "MarionetteActivePort");
  const port = await waitFor(() => fs.existsSync(portFile) && Number(fs.readFileSync(portFile, "utf8")), "Firefox");
  const socket = net.connect(port, "127.0.0.1");
  const messages = messagesFrom(socket);
  await messages.next(); // the greeting
  let id = 0;
  return async (command, parameters = {}) => {
    const request = JSON.stringify([0, ++id, command, parameters]);
    socket.write(`${Buffer.byteLength(request)}:${request}`);
    const [, , error, result] = (await messages.next()).value;
    if (error) throw new Error(`${command}: ${error.message}`);
    return result;
  };
}

// These run inside Firefox, with its own privileges.
const SCRIPTS = {
  goOffline: "Services.io.offline = true;",
  setPreference: `
    const [name, value] = arguments;
    Services.prefs[typeof value === "boolean" ? "setBoolPref" : "setIntPref"](name, value);`,
  add: `
    for (const { origin, username, password, realm = null } of arguments[0]) {
      const login = Cc["@mozilla.org/login-manager/loginInfo;1"].createInstance(Ci.nsILoginInfo);
      login.init(origin, realm ? null : origin, realm, username, password, "", "");
      await Services.logins.addLoginAsync(login);
    }`,
  // A login that has been synced leaves a mark behind.
  removeSynced: `
    const login = (await Services.logins.getAllLogins()).find(({ origin }) => origin === arguments[0]);
    const synced = login.clone().QueryInterface(Ci.nsILoginMetaInfo);
    await Services.logins.removeLoginAsync(login);
    synced.everSynced = true;
    await Services.logins.addLoginAsync(synced);
    await Services.logins.removeLoginAsync(synced);`,
  setPrimaryPassword: `
    const token = "@mozilla.org/security/internalkeytoken;1" in Cc
      ? Cc["@mozilla.org/security/internalkeytoken;1"].createInstance(Ci.nsIPKCS11Token)
      : Cc["@mozilla.org/security/pk11tokendb;1"].getService(Ci.nsIPK11TokenDB).getInternalKeyToken();
    await token.changePassword(arguments[0], arguments[1]);`,
  // Firefox copies logins to logins.db in the background.
  countMirrored: `
    const { LoginManagerRustStorage } = ChromeUtils.importESModule("resource://gre/modules/storage-rust.sys.mjs");
    const storage = new LoginManagerRustStorage();
    await storage.initialize();
    return (await storage.getAllLogins()).length;`,
  logins: `
    const logins = await Services.logins.getAllLogins();
    return logins.map(({ origin, username, password }) => ({ origin, username, password }));`,
};

/** Runs `work` with an object that has a method for each of SCRIPTS. Returns the profile, after Firefox has quit. */
export async function withFirefox(work, preferences = {}) {
  const profile = scratch();
  const lines = Object.entries({ ...PREFERENCES, ...preferences }).map(
    ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`,
  );
  fs.writeFileSync(path.join(profile, "user.js"), lines.join(""));
  const args = ["--headless", "--no-remote", "--marionette", "--remote-allow-system-access", "--profile", profile];
  const env = { ...process.env, HOME: scratch(), MOZ_DISABLE_NONLOCAL_CONNECTIONS: "1" };
  const child = spawn(findProgram("RESCATE_FIREFOX", NAMES, "firefox-esr"), args, { env, stdio: "ignore" });
  const exited = once(child, "exit");
  try {
    const send = await connect(profile);
    await send("WebDriver:NewSession");
    await send("Marionette:SetContext", { value: "chrome" });
    const firefox = {};
    for (const [name, body] of Object.entries(SCRIPTS)) {
      const script = `return (async function () { ${body} })(...arguments);`;
      firefox[name] = async (...args) => (await send("WebDriver:ExecuteScript", { script, args })).value;
    }
    await firefox.goOffline();
    await work(firefox);
    await send("Marionette:Quit", { flags: ["eAttemptQuit"] });
    await exited;
  } finally {
    child.kill();
  }
  return profile;
}
