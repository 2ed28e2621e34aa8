package main

import (
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"rescate/internal/kit/release"
)

// licenceNotices gathers the licence of each module that is linked into any release.
func licenceNotices() []byte {
	var modules []string
	for _, system := range append([]string{"js-wasm"}, release.Systems...) {
		pkg := "./cmd/rescate"
		if system == "js-wasm" {
			pkg = "./wasm"
		}
		listed := goTool(
			system,
			"list",
			"-deps",
			"-f",
			"{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}{{end}}{{end}}",
			pkg,
		)
		modules = slices.AppendSeq(modules, strings.Lines(string(listed)))
	}
	slices.Sort(modules)

	var notices []byte
	add := func(name, file string) {
		notices = fmt.Appendf(
			notices,
			"%s\n%s\n\n%s\n\n\n",
			name,
			strings.Repeat("=", len(name)),
			strings.TrimSpace(string(read(file))),
		)
	}
	add("Rescate "+release.Version, "LICENSE")
	add("Go "+strings.TrimPrefix(runtime.Version(), "go"), goLicence(modules))
	for _, module := range slices.Compact(modules) {
		name, dir, _ := strings.Cut(strings.TrimSpace(module), "\t")
		files, _ := filepath.Glob(filepath.Join(dir, "[Ll][Ii][Cc][Ee][Nn][SsCc][Ee]*")) // the pattern is valid
		if len(files) == 0 {
			check(fmt.Errorf("%s has no licence file", name))
		}
		add(name, files[0])
	}
	add("The BIP-39 word lists", "internal/credential/bip39/NOTICE")
	add("The SLIP-39 word list", "internal/crypt/slip39/NOTICE")
	return notices
}

// goLicence takes x/crypto's copy, which is the same text: some systems strip it from GOROOT.
func goLicence(modules []string) string {
	at := slices.IndexFunc(
		modules,
		func(module string) bool { return strings.HasPrefix(module, "golang.org/x/crypto ") },
	)
	_, dir, _ := strings.Cut(strings.TrimSpace(modules[at]), "\t")
	return filepath.Join(dir, "LICENSE")
}
