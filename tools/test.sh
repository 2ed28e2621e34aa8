#!/bin/sh
# Runs one suite on a built tree (all, quick or windows), and names the checks that failed.
set -u

failed=""
step() {
	name="$1"
	shift
	printf '\n== %s\n' "$name"
	began="$(date +%s)"
	"$@" || failed="$failed  $name
"
	printf '(%s: %s s)\n' "$name" "$(($(date +%s) - began))"
}

node_tests() {
	node --test --test-concurrency=1 --test-reporter=spec "$@"
}

go_is_formatted() {
	unformatted="$(gofmt -l cmd core internal tools wasm)"
	[ -z "$unformatted" ] || { echo "$unformatted"; return 1; }
}

shared_vaults() {
	checker=../shared/tools/check-vaults.mjs
	if [ -f "$checker" ]; then
		# The checker leaves out a group that is marked as planned, unless it is named.
		node "$checker" -- "$@" && node "$checker" claims -- "$@"
	else
		echo "There is no $checker, so only the vaults in testdata/ are checked."
	fi
}

linters() {
	step "gofmt" go_is_formatted
	step "golangci-lint" .tools/golangci-lint run ./...
	step "golangci-lint under GOOS=js" env GOOS=js GOARCH=wasm .tools/golangci-lint run ./wasm/... ./core/... ./internal/...
	step "prettier" node_modules/.bin/prettier --check --log-level warn .
	step "eslint" node_modules/.bin/eslint --max-warnings 0 .
	step "tsc" node_modules/.bin/tsc -p .
}

quick() {
	linters
	step "Go tests, less the conformance suite and the sweep" go test -skip '^Test(Conformance|Sweep)$' ./...
	step "commands" node_tests test/command.test.js test/golden.test.js
	RESCATE_BROWSERS="${RESCATE_BROWSERS:-chromium}"
	export RESCATE_BROWSERS
	step "the page in one browser" node_tests html/test/opening.test.js html/test/translations.test.js
}

all() {
	linters
	step "golangci-lint under GOOS=windows" env GOOS=windows .tools/golangci-lint run ./cmd/... ./internal/shell/terminal/...
	step "Go tests, less the sweep" go test -skip '^TestSweep$' ./...
	step "the sweep of damage" go test -run '^TestSweep$' ./core
	step "fast paths against the reference" env GOOS=js GOARCH=wasm go test -count=1 -exec "node $PWD/wasm/node/go-test.js" ./wasm/internal/fastpath
	step "commands, sticks and releases" node_tests test/*.test.js
	step "the page in browsers" node_tests html/test/all.js
	step "shared vaults, native" shared_vaults dist/rescate
	step "shared vaults, Node runner" shared_vaults node dist/rescate.mjs
}

windows() {
	. tools/wine.sh
	step "Wine" ready_wine
	step "the Windows command" node_tests test/windows/windows.test.js
	step "shared vaults, Windows" shared_vaults wine "$PWD/dist/parts/rescate.exe"
}

"$1"
[ -z "$failed" ] || { printf '\nFAILED:\n%s' "$failed"; exit 1; }
printf '\nAll checks passed.\n'
