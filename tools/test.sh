#!/bin/sh
# Runs every check on a built tree, and names those that failed.
set -u

failed=""
step() {
	name="$1"
	shift
	printf '\n== %s\n' "$name"
	"$@" || failed="$failed  $name
"
}

go_is_formatted() {
	unformatted="$(gofmt -l cmd core internal tools wasm)"
	[ -z "$unformatted" ] || { echo "$unformatted"; return 1; }
}

step "gofmt" go_is_formatted
step "golangci-lint" .tools/golangci-lint run ./...
step "golangci-lint under GOOS=js" env GOOS=js GOARCH=wasm .tools/golangci-lint run ./wasm/... ./core/... ./internal/...
step "prettier" node_modules/.bin/prettier --check --log-level warn .
step "eslint" node_modules/.bin/eslint --max-warnings 0 .
step "tsc" node_modules/.bin/tsc -p .
step "Go tests" go test ./...
step "fast paths against the reference" env GOOS=js GOARCH=wasm go test -count=1 -exec "node $PWD/wasm/node/go-test.js" ./wasm/internal/fastpath
step "commands, sticks and releases" node --test --test-concurrency=1 --test-reporter=spec test/*.test.js
step "the page in browsers" node --test --test-concurrency=1 --test-reporter=spec html/test/*.test.js

checker=../shared/tools/check-vaults.mjs
if [ -f "$checker" ]; then
	step "shared vaults, native" node "$checker" -- dist/rescate
	step "shared vaults, Node runner" node "$checker" -- node dist/rescate.mjs
else
	printf '\nThere is no %s, so only the vaults in testdata/ were checked.\n' "$checker"
fi

[ -z "$failed" ] || { printf '\nFAILED:\n%s' "$failed"; exit 1; }
printf '\nAll checks passed.\n'
