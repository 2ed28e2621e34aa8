// Build writes dist/: the page, the Node runner and the native command. With the
// argument "release" it also writes dist/release/, and with "windows" the command
// that is tested under Wine. It needs only Go, and the same Go version gives the
// same bytes on any machine. Run it from the project's root.
package main

import (
	"bytes"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"rescate/internal/kit/release"
)

const (
	dist     = "dist"
	partsDir = "dist/parts"
	builtDir = "cmd/rescate/built"
)

func main() {
	log.SetFlags(0)
	check(os.MkdirAll(partsDir, 0o755))
	goTool("", "run", "./wasm/kernels", partsDir)
	compile("js-wasm", "./wasm", partsDir+"/core.wasm")
	write(partsDir+"/core.wasm", withOneSegment(read(partsDir+"/core.wasm")))

	// The tests and the type checker read what the page is given.
	write(partsDir+"/bridge.d.ts", bridgeTypes())
	write(partsDir+"/formats.json", []byte(formatsJSON()))
	write(partsDir+"/phrases.json", []byte(phrasesJSON()))

	notices := licenceNotices()
	page := bundlePage(notices)
	write(filepath.Join(dist, release.Page), page)
	write(filepath.Join(dist, "rescate.mjs"), bundleRunner())
	embed(page, notices)
	command := "rescate"
	if runtime.GOOS == "windows" {
		command += ".exe"
	}
	compile(runtime.GOOS+"-"+runtime.GOARCH, "./cmd/rescate", filepath.Join(dist, command))

	if slices.Contains(os.Args[1:], "release") {
		writeRelease(page, notices)
	}
	if slices.Contains(os.Args[1:], "windows") {
		compile("windows-amd64", "./cmd/rescate", partsDir+"/rescate.exe")
	}
}

// embed lays out what the native command carries.
func embed(page, notices []byte) {
	write(filepath.Join(builtDir, release.Page), page)
	write(filepath.Join(builtDir, release.Notices), notices)
	embedDescriptions()
}

func compile(system, pkg, out string) {
	goTool(system, "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w -buildid=", "-o", out, pkg)
}

// goTool runs go for a GOOS-GOARCH, or for this machine, with none of the
// settings that would make one machine's output differ from another's.
func goTool(system string, args ...string) []byte {
	goos, goarch, _ := strings.Cut(system, "-")
	var out bytes.Buffer
	cmd := exec.Command("go", args...)
	cmd.Stdout, cmd.Stderr = &out, os.Stderr
	cmd.Env = append(
		os.Environ(),
		"GOOS="+goos,
		"GOARCH="+goarch,
		"CGO_ENABLED=0",
		"GOAMD64=v1",
		"GOARM64=v8.0",
		"GOWASM=",
		"GOFLAGS=-buildvcs=false",
		"GOWORK=off",
	)
	if err := cmd.Run(); err != nil {
		check(fmt.Errorf("go %s: %w", args[0], err))
	}
	return out.Bytes()
}

func goRoot() string { return strings.TrimSpace(string(goTool("", "env", "GOROOT"))) }

func read(name string) []byte {
	data, err := os.ReadFile(name)
	check(err)
	return data
}

func write(name string, data []byte) { check(os.WriteFile(name, data, 0o644)) }

func check(err error) {
	if err != nil {
		log.Fatal("build: ", err)
	}
}
