package main

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/evanw/esbuild/pkg/api"
)

var engineNames = map[string]api.EngineName{
	"chrome": api.EngineChrome, "firefox": api.EngineFirefox, "safari": api.EngineSafari,
}

// oldestBrowsers reads the floor from package.json, where the linter finds it too.
// esbuild rewrites any syntax that is newer, or fails.
func oldestBrowsers() (engines []api.Engine) {
	var manifest struct{ Browserslist []string }
	check(json.Unmarshal(read("package.json"), &manifest))
	for _, browser := range manifest.Browserslist {
		name, version, _ := strings.Cut(browser, " ")
		engine, known := engineNames[name]
		if !known {
			check(fmt.Errorf("package.json names the browser %q", name))
		}
		engines = append(engines, api.Engine{Name: engine, Version: version})
	}
	return engines
}
