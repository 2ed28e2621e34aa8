// The page's worker. Its first message makes it the core, or a helper of the core.
import { compileParts, runCore } from "./core.js";
import { serveKdf } from "./helper.js";
import { answerFromPage, helperOfPage } from "./page-services.js";
import { Request } from "./request.js";

/** @type {(message: object, transfer?: ArrayBuffer[]) => void} */
const post = (message, transfer = []) => self.postMessage(message, { transfer });
const helper = serveKdf(post);
/** @type {(message: any) => void} */
let onRequest = () => {};

self.onmessage = ({ data }) => {
  if (data.job) helper(data);
  else if (data.type === "start") startCore(data).catch((error) => crashed(String(error)));
  else if (data.type === "answer") answerFromPage(data);
  else onRequest(data);
};

/** @param {string} cause */
function crashed(cause) {
  post({ type: "crashed", cause, outOfMemory: /out of memory|cannot allocate|RangeError/i.test(cause) });
}

/**
 * @param {{texts: Parameters<typeof compileParts>[0], parts?: import("./core.js").Parts}} message
 */
async function startCore({ texts, parts }) {
  // Go writes here only as it dies. Keep the reason, and keep it off the console.
  let lastWords = "";
  /** @type {any} */ (globalThis).fs.writeSync = (/** @type {number} */ _, /** @type {Uint8Array} */ text) => {
    if (lastWords.length < 200) lastWords += new TextDecoder().decode(text);
    return text.length;
  };
  const step = () => post({ type: "step" }); // for the page's watchdog
  step();
  const compiled = parts ?? (await compileParts(texts, step));
  await runCore(compiled, {
    cores: navigator.hardwareConcurrency || 1,
    spawn: helperOfPage,
    shell: (memory) => ({
      page: {
        ready(/** @type {(request: Request) => () => void} */ start, /** @type {string} */ reply) {
          serve(memory, start);
          post({ type: "ready", reply, parts: compiled });
        },
      },
    }),
  });
  crashed(lastWords);
}

/**
 * @param {import("./memory.js").CoreMemory} memory
 * @param {(request: Request) => () => void} start
 */
function serve(memory, start) {
  /** @type {Map<number, Request>} */
  const running = new Map();
  onRequest = (data) => {
    if (data.type === "request") {
      const request = new Request(data, memory, () => running.delete(data.id));
      running.set(data.id, request);
      request.cancel = start(request);
    } else if (data.type === "cancel") running.get(data.id)?.cancel();
    else running.get(data.id)?.acknowledged(data);
  };
}
