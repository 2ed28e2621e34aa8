#!/bin/sh
# Runs one suite on a built tree (all, quick, deep or windows), and says what failed and what was skipped.
set -u

# With the flags of the build, the tests and the linters share its compiled packages.
export CGO_ENABLED=0 GOFLAGS="${GOFLAGS:-} -trimpath"

records="$(mktemp -d)"
trap 'rm -rf "$records"' EXIT
# A shell makes its background jobs ignore Ctrl+C, so this passes it on to them.
trap 'trap - INT; rm -rf "$records"; kill 0' INT
touch "$records/failed" "$records/skipped"

find_outside_vaults() {
	folder="${RESCATE_OUTSIDE_VAULTS-../shared/vaults}"
	if [ -d "$folder" ]; then
		RESCATE_OUTSIDE_VAULTS="$(cd "$folder" && pwd)"
	elif [ -n "${RESCATE_OUTSIDE_VAULTS:-}" ]; then
		echo "RESCATE_OUTSIDE_VAULTS names $folder, which is no folder. Correct it, or set it to nothing." >&2
		exit 1
	else
		RESCATE_OUTSIDE_VAULTS=""
	fi
	export RESCATE_OUTSIDE_VAULTS
}

# Steps run two at a time, so each prints its output only when it has ended.
step() {
	name="$1"
	shift
	output="$(mktemp "$records/output.XXXXXX")"
	began="$(date +%s)"
	"$@" >"$output" 2>&1 || echo "  $name" >>"$records/failed"
	grep '# RESCATE_OUTSIDE_VAULTS names no folder' "$output" >>"$records/skipped"
	printf '\n== %s\n%s\n(%s: %s s)\n' "$name" "$(cat "$output")" "$name" "$(($(date +%s) - began))"
}

node_tests() {
	node --test --test-concurrency=1 --test-reporter=spec "$@"
}

go_is_formatted() {
	unformatted="$(gofmt -l cmd core internal tools wasm)"
	[ -z "$unformatted" ] || { echo "$unformatted"; return 1; }
}

kernels_are_current() {
	(cd internal/crypt/blamka && go run ../../../tools/blamka -out "$records/kernels.s") &&
		diff -I '^// Code generated' "$records/kernels.s" internal/crypt/blamka/blamka_amd64.s
}

neon_under_qemu() {
	GOARCH=arm64 go test -count=1 -exec "${RESCATE_QEMU_ARM64:-qemu-aarch64}" -run 'Kernel|Argon2' ./internal/crypt ./internal/crypt/blamka
}

# A group that is marked as planned runs only if it is named here.
is_named() {
	case "$1" in claims | csv | pictures | firefox | pass | 7z | aescrypt | openssl) ;; *) return 1 ;; esac
}

# One case expects "7" as a secret, which is only the first character of the mOTP secret in its file.
outside_cases() {
	for group in "$RESCATE_OUTSIDE_VAULTS"/*/; do
		name="$(basename "$group")"
		if [ "$name" = field ]; then
			for case in "$group"*/; do
				[ "$(basename "$case")" = stratum-html-export ] || echo "field/$(basename "$case")"
			done
		elif [ ! -e "$group/PLANNED" ] || is_named "$name"; then
			echo "$name"
		fi
	done
}

# The outside vaults come with their own checker.
check_outside_vaults() {
	if [ -z "$RESCATE_OUTSIDE_VAULTS" ]; then
		echo "Skipped # RESCATE_OUTSIDE_VAULTS names no folder"
		return
	fi
	checker="$RESCATE_OUTSIDE_VAULTS/../tools/check-vaults.mjs"
	node "$checker" --cases "$RESCATE_OUTSIDE_VAULTS" $(outside_cases) -- "$@"
}

linters() {
	step "gofmt" go_is_formatted
	step "golangci-lint" .tools/golangci-lint run ./...
	step "golangci-lint under GOOS=js" env GOOS=js GOARCH=wasm .tools/golangci-lint run ./wasm/... ./core/... ./internal/...
	step "golangci-lint under GOOS=windows" env GOOS=windows .tools/golangci-lint run ./cmd/... ./internal/shell/terminal/...
	step "prettier" node_modules/.bin/prettier --check --log-level warn .
	step "eslint" node_modules/.bin/eslint --max-warnings 0 .
	step "tsc" node_modules/.bin/tsc -p .
}

quick() {
	linters
	step "Go tests, less the conformance suite" go test -skip '^TestConformance$' ./...
	step "commands" node_tests test/command.test.js test/golden.test.js
	RESCATE_BROWSERS="${RESCATE_BROWSERS:-chromium}"
	export RESCATE_BROWSERS
	step "the page in one browser" node_tests html/test/opening.test.js html/test/translations.test.js
}

all() {
	echo "The page's tests run beside the others. Each check is printed when it ends."
	{
		step "the page in browsers" node_tests html/test/all.js
		step "outside vaults, native" check_outside_vaults dist/rescate
	} &
	linters
	# golangci-lint has run vet already.
	step "Go tests" go test -vet=off -count=1 -timeout 60m ./...
	# Only a verbose run says that it was skipped.
	step "the vectors of SLIP-39" go test -vet=off -v -run Vectors ./internal/crypt/slip39
	step "fast paths against the reference" env GOOS=js GOARCH=wasm go test -count=1 -exec "node $PWD/wasm/node/go-test.js" ./wasm/internal/fastpath
	step "Argon2's generated kernels are current" kernels_are_current
	step "Argon2 on ARM64, emulated" neon_under_qemu
	step "commands and sticks" node_tests test/*.test.js
	wait
	# These run the command at the lowest priority, so any other work would starve it.
	step "interruptions" node_tests test/alone/*.test.js
}

deep() {
	export RESCATE_DEEP=1
	all
	step "outside vaults, Node runner" check_outside_vaults node dist/rescate.mjs &
	step "the release for six systems, built twice" node_tests test/deep/*.test.js
	wait
	# The detector makes code about ten times slower, so it gets the usual suite's share of the damage.
	step "Go tests under the race detector" env RESCATE_DEEP= CGO_ENABLED=1 go test -race -timeout 60m ./...
}

windows() {
	. tools/wine.sh
	step "Wine" ready_wine
	step "the Windows command" node_tests test/windows/windows.test.js
	step "outside vaults, Windows" check_outside_vaults wine "$PWD/dist/parts/rescate.exe"
}

report() {
	skipped="$(($(wc -l <"$records/skipped")))"
	[ "$skipped" -eq 0 ] || skipped="$skipped, because they need the outside vaults (see the README)"
	if [ -s "$records/failed" ]; then
		printf '\nFAILED:\n%s\nChecks skipped: %s.\n' "$(cat "$records/failed")" "$skipped"
		exit 1
	fi
	printf '\nAll checks that ran have passed. Checks skipped: %s.\n' "$skipped"
}

find_outside_vaults
"$1"
report
