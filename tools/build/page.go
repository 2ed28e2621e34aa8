package main

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/evanw/esbuild/pkg/api"

	"rescate/internal/kit/release"
	"rescate/internal/message"
)

// breaksOut matches what would end a script, style or noembed element early, or not
// survive HTML's parser unchanged.
var breaksOut = regexp.MustCompile(`(?i)</script|</style|</noembed|<!--|[\r\x00]`)

// bundlePage fills html/page.html. Each {{id}} is the whole text of the element with
// that id, and the page carries the template too, so that it can write itself out again.
func bundlePage(notices []byte) []byte {
	elements := map[string]string{
		"rescate-style":     bundle("html/styles/page.css", api.BuildOptions{}),
		"rescate-worker":    bundle("wasm/host/worker.js", api.BuildOptions{Format: api.FormatIIFE}),
		"rescate-wasm-exec": string(read(wasmExec())),
		"rescate-wasm":      pack(read(partsDir + "/core.wasm")),
		"rescate-kdf":       pack(read(partsDir + "/kdf.wasm")),
		"rescate-stream":    pack(read(partsDir + "/stream.wasm")),
		"rescate-sample":    pack(read("testdata/sample/vault.dat")),
		"rescate-notices":   pack(notices),
	}
	elements["rescate-script"] = bundle("html/src/main.js", api.BuildOptions{
		Format: api.FormatIIFE,
		Define: map[string]string{
			"FORMATS":           formatsJSON(),
			"CALM_NOTES":        indented(message.CalmCodes()),
			"CORE_PHRASES":      phrasesJSON(),
			"SAMPLE_PASSPHRASE": strconv.Quote(strings.TrimSpace(string(read("testdata/sample/passphrase.txt")))),
			"CHECKSUMS":         checksums(elements, "wasm-exec", "worker", "wasm"),
		},
	})
	template := strings.NewReplacer(
		"{version}", release.Version,
		"{script-hash}", cspHash(elements["rescate-script"]),
		"{style-hash}", cspHash(elements["rescate-style"]),
	).Replace(string(read("html/page.html")))
	elements["rescate-template"] = pack([]byte(template))

	var pairs []string
	for _, id := range slices.Sorted(maps.Keys(elements)) {
		if found := breaksOut.FindString(elements[id]); found != "" {
			check(fmt.Errorf("%s holds %q", id, found))
		}
		pairs = append(pairs, "{{"+id+"}}", elements[id])
	}
	return []byte(strings.NewReplacer(pairs...).Replace(template))
}

// checksums lets a page that cannot start tell whether its own copy is to blame.
func checksums(elements map[string]string, names ...string) string {
	sums := map[string]uint32{}
	for _, name := range names {
		hash := fnv.New32a()
		hash.Write([]byte(elements["rescate-"+name]))
		sums[name] = hash.Sum32()
	}
	encoded, err := json.Marshal(sums)
	check(err)
	return string(encoded)
}

func wasmExec() string { return goRoot() + "/lib/wasm/wasm_exec.js" }

func bundleRunner() []byte {
	english := message.English.Phrases()
	return []byte(bundle("wasm/node/rescate.js", api.BuildOptions{
		Format:   api.FormatESModule,
		Platform: api.PlatformNode,
		Define: map[string]string{
			"CRASH_MESSAGES": indented(map[string]string{
				"outOfMemory": english["memory-ran-out"],
				"internal":    english["internal-error"],
			}),
		},
	}))
}

// bundle does not minify, so that a reviewer can read the page itself.
func bundle(entry string, options api.BuildOptions) string {
	dir, err := os.Getwd()
	check(err)
	options.EntryPoints = []string{entry}
	options.AbsWorkingDir = dir
	options.Bundle = true
	options.Charset = api.CharsetUTF8
	options.LogLevel = api.LogLevelWarning
	if options.Platform != api.PlatformNode {
		options.Engines = oldestBrowsers()
	}
	result := api.Build(options)
	if len(result.Errors)+len(result.Warnings) > 0 {
		check(fmt.Errorf("%s does not bundle", entry))
	}
	return string(result.OutputFiles[0].Contents)
}

func cspHash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// pack is undone by wasm/host/unpack.js.
func pack(data []byte) string { return base64.StdEncoding.EncodeToString(gzipped(data)) }

func gzipped(data []byte) []byte {
	var packed bytes.Buffer
	w, err := gzip.NewWriterLevel(&packed, gzip.BestCompression)
	check(err)
	_, err = w.Write(data)
	check(err)
	check(w.Close())
	return packed.Bytes()
}
