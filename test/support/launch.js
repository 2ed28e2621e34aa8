import puppeteer from "puppeteer-core";
import { findProgram, scratch } from "./project.js";

export const BROWSERS = (process.env.RESCATE_BROWSERS ?? "chromium,firefox").split(",");

/** Starts a headless browser that downloads into a scratch folder. */
export async function launch(name) {
  const downloads = scratch();
  const common = { headless: true, protocolTimeout: 600_000, defaultViewport: { width: 1280, height: 800 } };
  const browser = await puppeteer.launch({
    ...common,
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
