#!/bin/sh
# Builds, runs and tests Rescate. Building needs only Go.
set -eu
cd "$(dirname "$0")"

usage() {
	cat >&2 <<-END
		Usage: ./build.sh [COMMAND]

		  (none)     build the page, the Node runner and the command into dist/
		  run        build, open the sample vault, and say which file to double-click
		  test       install what the tests need, and run all of them
		  bench      measure the speed targets; name parts to run only those
		  fuzz TIME  fuzz each parser for TIME, such as 2m
		  release    build for every system into dist/release/
	END
	exit 2
}

build() {
	command -v go >/dev/null || { echo "Rescate needs Go to build. Install the version that go.mod names." >&2; exit 1; }
	go run -buildvcs=false ./tools/build "$@"
}

run_sample() {
	set -- open --reveal --passphrase-file testdata/sample/passphrase.txt testdata/sample/vault.dat
	if node -e 'process.exit(parseInt(process.versions.node) < 20 ? 1 : 0)' 2>/dev/null; then
		node dist/rescate.mjs "$@"
	else
		dist/rescate "$@"
	fi
	printf '\nNow double-click %s\n' "$PWD/dist/RESCATE_OFFLINE.html"
}

fuzz() {
	for package in $(go list ./...); do
		for target in $(go test -list '^Fuzz' "$package" | grep '^Fuzz' || true); do
			go test -run '^$' -fuzz "^$target\$" -fuzztime "$1" -fuzzminimizetime 5s "$package"
		done
	done
}

command="${1:-build}"
[ $# -eq 0 ] || shift
case "$command" in
build) build ;;
run) build && run_sample ;;
test) build && sh tools/install.sh && sh tools/test.sh ;;
bench) build && sh tools/install.sh bench && node bench/main.js "$@" ;;
fuzz) fuzz "${1:-2m}" ;;
release) build release && ls dist/release ;;
*) usage ;;
esac
