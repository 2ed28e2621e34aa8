import puppeteer from "puppeteer-core";
import { PATIENCE_MS, findProgram, scratch } from "./project.js";
import { launchWebKit } from "./webkit.js";

export const BROWSERS = (process.env.RESCATE_BROWSERS ?? "chromium,firefox,webkit").split(",");

/** Starts a browser that downloads into a scratch folder. It is headless unless it is WebKit, or is given a display. */
export async function launch(name, { display } = {}) {
  const downloads = scratch();
  if (name === "webkit") return { name, downloads, browser: await launchWebKit(downloads) };
  const browser = await puppeteer.launch({
    headless: !display,
    env: display?.env,
    defaultViewport: { width: 1280, height: 800 },
    protocolTimeout: 2 * PATIENCE_MS,
    ...(name === "firefox" ? firefox(downloads) : chromium(downloads)),
  });
  return { name, browser, downloads };
}

function chromium(downloadPath) {
  const names = [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  ];
  const quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
  return {
    executablePath: findProgram("RESCATE_CHROMIUM", names, "chromium"),
    args: [...quiet, ...(process.getuid?.() === 0 ? ["--no-sandbox"] : [])], // it refuses root otherwise
    downloadBehavior: { policy: "allow", downloadPath },
  };
}

function firefox(downloadPath) {
  const names = ["firefox-esr", "firefox", "/Applications/Firefox.app/Contents/MacOS/firefox"];
  return {
    browser: "firefox",
    executablePath: findProgram("RESCATE_FIREFOX", names, "firefox-esr"),
    extraPrefsFirefox: {
      "browser.download.dir": downloadPath,
      "browser.download.folderList": 2,
      "browser.download.alwaysOpenPanel": false,
      "dom.events.testing.asyncClipboard": true,
    },
  };
}
